package main

import (
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/frame"
	"github.com/go-lob/lobnb/lobnb/synth"
)

func init() { later = append(later, saveOrderFlow, saveOtherModels, saveFrameTools) }

func saveOrderFlow(string) {
	market := synth.InEquilibrium(1, 2)
	market.Close = market.Open + 4*time.Hour
	day := lobnb.Must(lobnb.Equilibrium(market))
	save("flow-samples", day.Frame())
	save("flow-report", day.Report().Frame())
	save("trades", lobnb.Must(day.Trades()).Frame())

	fills := lobnb.Must(day.Fills(lobnb.Ticks(3), lobnb.Horizon(5)))
	save("fills", fills.Frame())
	save("fills-chances", fills.Chances())
	hour := lobnb.Must(day.Between("09:00", "10:00"))
	save("fills-of-an-hour", lobnb.Must(hour.Fills()).Frame())
	save("fills-sized", lobnb.Must(hour.Fills(lobnb.Size(50), lobnb.AtLevels())).Frame())
	save("order-life", lobnb.Must(day.Follow("10:30", lobnb.Bid, lobnb.Behind(1))).Frame())
	save("will-it-fill", lobnb.Must(day.WillItFill("10:30", lobnb.Ask, lobnb.TakerFee(0.003))).Frame())

	agreement, score := lobnb.Must(day.CheckFills()), lobnb.Must(day.ScoreFills())
	save("fills-checked", lobnb.NewTable("traded", "cancelled", "failed", "scored").
		Add(agreement.Traded, agreement.Cancelled, agreement.Failed(), score.Trials).Frame())

	rate := lobnb.Must(day.MeasureRate())
	save("rate", rate.Frame())
	save("rate-by-level", rate.ByLevel())
	save("rate-by-period", rate.ByPeriod(2*time.Hour))
	save("rate-beside", rate.Beside(lobnb.Must(day.FitGBM())))
}

func saveOtherModels(dated string) {
	day := lobnb.Must(lobnb.Open(dated, lobnb.NoDrift()))
	hyper, regime := lobnb.Must(day.FitModel(lobnb.Hyper())), lobnb.Must(day.FitModel(lobnb.Regime()))
	save("hyper", hyper.Frame())
	save("regime", regime.Fitted())
	save("real-units", regime.InRealUnits(252, 14))
	save("smile-of-models", lobnb.Must(day.Smile(lobnb.Include(hyper, regime))).Frame())
	save("varying", lobnb.Must(day.FitVarying()).Frame())

	forecasts := lobnb.Must(day.Forecasts(lobnb.Include(hyper, regime)))
	excess := lobnb.Must(forecasts.Excess(hyper.Name(), regime.Name()))
	save("excess", lobnb.NewTable("value", "low", "high").Add(excess.Value, excess.Low, excess.High).Frame())

	study := lobnb.Must(day.RunStudy("analysed", []string{"synthetic:3"}, lobnb.Analyses("smoothness", "sides")))
	save("study-analyses", study.Analyses())
	save("study-pooled", study.Pooled())
}

func saveFrameTools(dated string) {
	samples := lobnb.Must(lobnb.Open(dated, lobnb.Keep("total_volume"))).Frame()
	save("kept", samples)
	check(lobnb.Save("kept.json", samples))
	save("described", frame.Describe(samples))
	save("resampled", frame.Resample(samples, 30*time.Minute, frame.Median, "mid", "spread"))
	save("joined", frame.JoinAsOf(samples.Select([]string{"time", "mid"}), frame.Read(dated)))
}

package evidence

import (
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// These analyses place trial orders in the order flow, on both sides.

// Trials are the orders that those analyses place, by name. Their sampling is the day's.
var Trials = map[string]fill.Settings{
	"impatience": fill.RateSettings(),
	"fills":      {Ticks: 1, Horizon: fill.DefaultSettings().Horizon},
}

var rateColumns = strings.Fields(`measured_r measured_r_low measured_r_high measured_u measured_log_u_sd measured_p_value
	measured_levels has_rate unequal_z utility_kept`)

// measuredRate gives the rate that the fills show. After it come whether there is one, the p-value
// as a normal score, which is 0 on average in equilibrium, and the share of the best quote's U that the markout leaves.
func measuredRate(d Subject) ([]float64, []string, error) {
	trials, err := d.place("impatience")
	if err != nil {
		return nil, nil, err
	}
	rates, err := fill.MeasureRate(trials)
	if err != nil {
		return nil, nil, err
	}
	r := rates.Both
	score, kept := math.NaN(), math.NaN()
	if r.P > 0 {
		score = -distuv.UnitNormal.Quantile(min(r.P, 0.999))
	}
	if r.Reason == "" {
		kept = r.Levels[0].Net / r.Levels[0].U
	} else {
		r.Warnings = append(r.Warnings, "there is no rate: "+r.Reason)
	}
	return []float64{r.R, r.Low, r.High, r.U, r.LogUSD, r.P, float64(r.LevelsUsed), stats.Indicator(r.Reason == ""), score, kept}, r.Warnings, nil
}

// fills gives the chances of a fill and of a touch within two steps, for an order at the best quote.
func fills(d Subject) ([]float64, []string, error) {
	trials, err := d.place("fills")
	if err != nil {
		return nil, nil, err
	}
	curves, err := fill.Summarize(trials, 2)
	if err != nil {
		return nil, nil, err
	}
	var warnings []string
	if slices.ContainsFunc(trials, func(t fill.Trial) bool { return fill.Rough(t.Detail) }) {
		warnings = append(warnings, "the data does not show single trades, so the chance of a fill is rough")
	}
	c := curves[0].Chances[0]
	return []float64{c.Fill.Value, c.Touch.Value, c.Fill.Value - c.Touch.Value}, warnings, nil
}

func (d Subject) place(analysis string) ([]fill.Trial, error) {
	trials, err := d.Trials(analysis)
	if err == nil && len(trials) == 0 {
		err = errors.New("the order flow has no book on this date")
	}
	return trials, err
}

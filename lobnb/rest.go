package lobnb

import (
	"fmt"
	"math"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// Rest says where a trader should rest an order, under each of two models. Its
// chances are those of a touch, which is not a fill: the queue ahead trades
// first, and a price that comes to an order tends to go on through it.
type Rest struct {
	Trader impatience.Trader
	// Models are the GBM and Kou's model, and Best is the placement under each.
	Models [2]kou.Model
	Best   [2]impatience.Placement

	day *Day
}

var restModels = [2]string{"gbm", "kou"}

// Rest finds the tick of greatest utility for an order on one side, placed at
// the day's last sample. The models are those of FitReturns, with the mean return
// set to 0, since one day's trend is no forecast. For a model or a price of your
// own, use impatience.Trader. It takes the options Rate and Horizon.
func (d *Day) Rest(side book.Side, options ...Option) (*Rest, error) {
	s, err := d.settings.with("the resting order", forWaits, options)
	if err != nil {
		return nil, err
	}
	fit, err := d.FitReturns()
	if err != nil {
		return nil, err
	}
	last := d.reading.Samples[len(d.reading.Samples)-1]
	r := &Rest{
		Trader: impatience.Trader{Side: side, From: last.Best(side.Opposite()), Tick: d.reading.Census.Tick, Rate: s.rate, Horizon: s.horizon},
		Models: [2]kou.Model{fit.Diffusion, fit.Model}, day: d,
	}
	for k := range r.Models {
		r.Models[k].Drift -= r.Models[k].ReturnMoments(1).Mean
		if r.Best[k], err = r.Trader.Best(r.Models[k]); err != nil {
			return nil, fmt.Errorf("%s: %w", d.source.name, err)
		}
	}
	return r, nil
}

// String describes the order.
func (r *Rest) String() string {
	t := r.Trader
	return fmt.Sprintf("The best %v from a best %v of %v, at r = %.4g, with its chance of a touch within %.4g steps", t.Side, t.Side.Opposite(), t.From, t.Rate, t.Horizon)
}

// Frame returns the best placement under each model, with the columns model,
// ticks (from the opposite best quote), price, u and touch.
func (r *Rest) Frame() dataframe.DataFrame {
	return placementFrame([2][]impatience.Placement{r.Best[:1], r.Best[1:]})
}

// Ladder returns the same columns for every tick up to five times as far as the
// best. Of more than 500 ticks it takes an evenly spaced choice.
func (r *Rest) Ladder() dataframe.DataFrame { return placementFrame(r.ladders()) }

func (r *Rest) ladders() (ladders [2][]impatience.Placement) {
	last := 5 * max(r.Best[0].Ticks, r.Best[1].Ticks, 2)
	for k, m := range r.Models {
		for ticks := 1; ticks <= last; ticks += 1 + (last-1)/500 {
			if p := r.Trader.Place(m, ticks); p.Price > 0 {
				ladders[k] = append(ladders[k], p)
			}
		}
	}
	return ladders
}

func placementFrame(placements [2][]impatience.Placement) dataframe.DataFrame {
	t := NewTable("model", "ticks", "price", "u", "touch")
	for k, model := range restModels {
		for _, p := range placements[k] {
			t.Add(model, p.Ticks, p.Price, math.Exp(p.LogU), p.Touch)
		}
	}
	return t.Frame()
}

func (r *Rest) summary() []any { return []any{r.String() + ". A touch is not a fill.", r.Frame()} }

// Figure draws the utility and the chance of a touch at each tick, and marks the best.
func (r *Rest) Figure() *chart.Figure {
	type placement = impatience.Placement
	ladders, ticks := r.ladders(), func(p placement) float64 { return float64(p.Ticks) }
	panel := func(title string, y chart.Axis, value func(placement) float64) *chart.Figure {
		var series []chart.Series
		for k, m := range []method{gbmMethod, dejdMethod} {
			series = append(series,
				chart.Line([]string{"GBM", "Kou"}[k], collect(ladders[k], ticks), collect(ladders[k], value)).In(m.color()).Width(1.5),
				chart.Marks("", []float64{ticks(r.Best[k])}, []float64{value(r.Best[k])}, chart.Circle).In(m.color()))
		}
		return chart.New(chart.Axes{Title: title, X: chart.Axis{Label: "ticks from the best " + r.Trader.Side.Opposite().String()}, Y: y}, series...)
	}
	touch := quantities[0]
	return chart.Grid("Where "+traders(r.Trader.Side)+" should rest an order", 2,
		panel(fmt.Sprintf("Its worth at r = %.4g", r.Trader.Rate), chart.Axis{Label: "utility U (price units)"}, func(p placement) float64 { return math.Exp(p.LogU) }),
		panel(fmt.Sprintf("A touch within %.4g steps (not a fill)", r.Trader.Horizon), chanceAxis(touch.symbol), func(p placement) float64 { return p.Touch }),
	).Of(r.day.caption())
}

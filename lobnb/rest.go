package lobnb

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/figure"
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

	day      *analysis.Sampled
	included *includedModels // a pointer, so that Rests can be compared with ==
}

// includedModels are the models of the option Include, with the best placement under each.
type includedModels struct {
	names  []string
	models []impatience.Toucher
	best   []impatience.Placement
}

var restModelNames = []string{"gbm", "kou"}

// Rest finds the tick of greatest utility for an order on one side, placed at
// the day's last sample. The models are those of FitReturns, with the mean return
// set to 0, since one day's trend is no forecast. It takes the options Rate, Horizon and
// Include. An included fit's model is that of the last sample, drift and all, and has its own
// rows in Frame and Ladder. For a price of your own, use impatience.Trader.
func (d *Day) Rest(side book.Side, options ...Option) (*Rest, error) {
	day, s, err := d.under("the resting order", analysis.Horizon|analysis.Rate|analysis.Included, options)
	names, errNames := modelNames(day, s.Included, restModelNames...)
	if err := cmp.Or(err, errNames, checkSide(side)); err != nil {
		return nil, err
	}
	fit, err := d.FitReturns()
	if err != nil {
		return nil, err
	}
	last := len(day.Samples) - 1
	trader := impatience.Trader{Side: side, From: day.Samples[last].Best(side.Opposite()), Tick: day.Census.Tick, Rate: s.Rate, Horizon: s.Horizon}
	r := &Rest{Trader: trader, Models: [2]kou.Model{fit.Diffusion, fit.Model}, day: day}
	for k := range r.Models {
		r.Models[k].Drift -= r.Models[k].ReturnMoments(1).Mean
		if r.Best[k], err = trader.Best(r.Models[k]); err != nil {
			return nil, day.Source.Wrap(err)
		}
	}
	r.included = &includedModels{names: names[len(restModelNames):]}
	for _, fit := range s.Included {
		model := impatience.WithTouch(fit.ModelAt(last))
		if model == nil {
			return nil, day.Source.Wrap(fmt.Errorf("the fit %q has no model at the last sample", fit.Name))
		}
		best, err := trader.Best(model)
		if err != nil {
			return nil, day.Source.Wrap(fmt.Errorf("under %q: %w", fit.Name, err))
		}
		r.included.models = append(r.included.models, model)
		r.included.best = append(r.included.best, best)
	}
	return r, nil
}

func (r *Rest) check() error {
	if err := checkMade(r != nil && r.day != nil, "Rest", "Day.Rest"); err != nil {
		return err
	}
	return checkSide(r.Trader.Side)
}

// String describes the order.
func (r *Rest) String() string {
	return describe(r, func() string {
		t := r.Trader
		return fmt.Sprintf("The best %v from a best %v of %v, at r = %.4g, with its chance of a touch within %.4g steps",
			t.Side, t.Side.Opposite(), t.From, t.Rate, t.Horizon)
	})
}

// Frame returns the best placement under each model, with the columns model,
// ticks (from the opposite best quote), price, u and touch.
func (r *Rest) Frame() dataframe.DataFrame {
	return r.placementFrame(func() [][]impatience.Placement { return slices.Collect(slices.Chunk(r.allBest(), 1)) })
}

// Ladder returns the same columns for every tick up to five times as far as the
// best. Of more than 500 ticks it takes an evenly spaced choice.
func (r *Rest) Ladder() dataframe.DataFrame { return r.placementFrame(r.ladders) }

func (r *Rest) allBest() []impatience.Placement { return slices.Concat(r.Best[:], r.included.best) }

func (r *Rest) ladders() [][]impatience.Placement {
	last := 5 * max(2, slices.Max(generic.Map(r.allBest(), func(p impatience.Placement) int { return p.Ticks })))
	models := append([]impatience.Toucher{r.Models[0], r.Models[1]}, r.included.models...)
	return generic.Map(models, func(m impatience.Toucher) (ladder []impatience.Placement) {
		for ticks := 1; ticks <= last; ticks += 1 + (last-1)/500 {
			if p := r.Trader.Place(m, ticks); p.Price > 0 {
				ladder = append(ladder, p)
			}
		}
		return ladder
	})
}

func (r *Rest) placementFrame(byModel func() [][]impatience.Placement) dataframe.DataFrame {
	return tabulate(r.check(), "model ticks price u touch", func(t *Table) {
		names := slices.Concat(restModelNames, r.included.names)
		for k, placements := range byModel() {
			for _, p := range placements {
				t.Add(names[k], p.Ticks, p.Price, math.Exp(p.LogU), p.Touch)
			}
		}
	})
}

func (r *Rest) summary() []any {
	return withDayWarnings(r.day, r.String()+". A touch is not a fill.", r.Frame())
}

// Figure draws the utility and the chance of a touch at each tick, and marks the best.
func (r *Rest) Figure() *chart.Figure {
	return draw(r, func() *chart.Figure { return figure.Rest(r.day, r.Trader, r.included.names, r.allBest(), r.ladders()) })
}

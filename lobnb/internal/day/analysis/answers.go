package analysis

import (
	"math"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Answered is an order with its forecast.
type Answered struct {
	Order  fill.Order
	Answer fill.Answer
}

// AnswerFrame has a row for each horizon of each answer.
func AnswerFrame(answers []Answered) dataframe.DataFrame {
	var rows [][]any
	for _, a := range answers {
		order, crossing := a.Order, generic.Tidy(a.Answer.Crossing, math.Abs(a.Answer.Crossing))
		for _, o := range a.Answer.Outlooks {
			rows = append(rows, []any{
				o.Horizon, order.Price, o.Chance, o.Saving, o.BestPrice, o.BestSaving,
				o.Share, o.BestChance, o.BestShare, o.Advice, crossing, order.Time, order.Side, order.Size,
			})
		}
	}
	return tablefile.FromRows([]string{
		"horizon", "price", "chance", "saving", "best_price", "best_saving",
		"share", "best_chance", "best_share", "advice", "crossing", "time", "side", "size",
	}, rows...)
}

// SizeScore is the score of the forecast for orders of one size.
type SizeScore struct {
	fill.Score
	Size    float64
	Horizon int
}

// ScoreFrame has a row for each size.
func ScoreFrame(scores []SizeScore) dataframe.DataFrame {
	return tablefile.FromRows([]string{
		"size", "horizon", "volume", "orders", "chance", "filled", "calibration_error", "share", "share_filled",
		"brier", "brier_low", "brier_high", "brier_paper", "brier_rate",
	}, generic.Map(scores, func(s SizeScore) []any {
		var chance, filled, gap float64
		for _, g := range s.Learnt.Calibration {
			weight := float64(g.N) / float64(s.Trials)
			chance += weight * g.Forecast
			filled += weight * g.Observed.Value
			gap += weight * math.Abs(g.Forecast-g.Observed.Value)
		}
		brier := s.Learnt.Brier
		return []any{
			s.Size, s.Horizon, s.Volume, s.Trials, chance, filled, gap, s.Shares.Forecast, s.Shares.Observed.Value,
			brier.Value, brier.Low, brier.High, s.Paper.Brier.Value, s.Rate.Brier.Value,
		}
	})...)
}

// CalibrationFrame has a row for each size and each tenth of the range of chances.
func CalibrationFrame(scores []SizeScore) dataframe.DataFrame {
	var rows [][]any
	for _, s := range scores {
		for _, g := range s.Learnt.Calibration {
			rows = append(rows, []any{s.Size, s.Horizon, g.N, g.Forecast, g.Observed.Value, g.Observed.Low, g.Observed.High})
		}
	}
	return tablefile.FromRows([]string{"size", "horizon", "orders", "chance", "filled", "filled_low", "filled_high"}, rows...)
}

// ExampleFrame has a row for each example, whose inputs come last.
func ExampleFrame(examples []fill.Example) dataframe.DataFrame {
	type row = fill.Example
	number := func(name string, value func(row) float64) series.Series {
		return tablefile.Column(name, examples, value)
	}
	columns := []series.Series{
		tablefile.Column("time", examples, func(e row) string { return book.FormatTime(e.Time) }),
		tablefile.Column("side", examples, func(e row) string { return e.Side.String() }),
		tablefile.Column("ticks", examples, func(e row) int { return e.Behind }),
		number("price", func(e row) float64 { return e.Price }),
		number("size", func(e row) float64 { return e.Size }),
		tablefile.Column("scored", examples, func(e row) bool { return e.Scored }),
		number("chance", func(e row) float64 { return e.Chance }),
		number("share", func(e row) float64 { return e.Share }),
		number("share_filled", func(e row) float64 { return e.Filled }),
		number("x_usual_volume", func(e row) float64 { return e.Volume }),
	}
	for j, name := range fill.InputNames() {
		columns = append(columns, number("x_"+name, func(e row) float64 { return e.Inputs[j] }))
	}
	return dataframe.New(columns...)
}

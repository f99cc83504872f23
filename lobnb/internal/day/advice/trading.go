package advice

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// DescribeBacktest counts what some strategies did, and says what that rests on.
func DescribeBacktest(d *analysis.Sampled, r backtest.Result, notes []feed.Note) string {
	orders, fills, least := 0, 0, d.Feed.Detail
	for _, t := range r.Totals {
		orders, fills, least = orders+t.Orders, fills+t.Fills, min(least, t.Detail)
	}
	text := fmt.Sprintf("%s: %s had %s", d.Name(), phrase.Count(orders, "order"), phrase.Count(fills, "fill"))
	if t := r.Totals[0]; len(r.Totals) > 1 {
		text += fmt.Sprintf(", in %d strategies", len(r.Totals))
	} else if fills > 0 {
		text += fmt.Sprintf(", which traded %.10g at a cost of %.4g on each unit, and left a position of %.10g", t.Volume, t.Cost, t.Position)
	}
	return text + ". " + Basis(d.Feed.Detail, least, 1, notes)
}

// DescribeTask returns the like of "buy 5000 within 20 min".
func DescribeTask(t backtest.Task) string {
	verb, size := analysis.Verb(t.Side), fmt.Sprintf("%.10g", t.Size)
	if t.BothSides {
		verb = "buy or sell"
	}
	if t.Size == backtest.Tiny {
		size = "a tiny size"
	}
	return fmt.Sprintf("%s %s within %s", verb, size, phrase.Step(t.Within.Round(time.Millisecond)))
}

// DescribeExecution names the cheapest rule and the safest, and says what that rests on.
func DescribeExecution(d *analysis.Sampled, c backtest.Comparison, notes []feed.Note) string {
	var text strings.Builder
	cheapest := slices.MinFunc(c.Rules, func(a, b backtest.Score) int { return cmp.Compare(a.Cost.Value, b.Cost.Value) })
	safest := slices.MinFunc(c.Rules, func(a, b backtest.Score) int { return cmp.Compare(a.SD, b.SD) })
	fmt.Fprintf(&text, "%s: over %s to %s, %s was the cheapest rule, at %.3g on each unit with an sd of %.3g. ",
		d.Name(), phrase.Count(len(c.Parents), "parent order"), DescribeTask(c.Task), cheapest.Rule, cheapest.Cost.Value, cheapest.SD)
	if first := c.Rules[0].Rule; cheapest.Rule != first && cheapest.Saving.Low > 0 {
		fmt.Fprintf(&text, "It clearly saved against %s. ", first)
	} else if cheapest.Rule != first {
		fmt.Fprintf(&text, "Its saving against %s may be chance. ", first)
	}
	if !c.Task.BothSides {
		text.WriteString("On one side alone, a rule that waits also gains or loses by the day's trend, which trying both sides cancels. ")
	}
	if safest.Rule != cheapest.Rule {
		fmt.Fprintf(&text, "The least risk was that of %s, at %.3g with an sd of %.3g. ", safest.Rule, safest.Cost.Value, safest.SD)
	}
	if c.CutOff > 0 {
		fmt.Fprintf(&text, "A gap or the close cut off %d more. ", c.CutOff)
	}
	size := c.Task.Size
	if size == backtest.Tiny {
		size = 0
	}
	least := min(d.Feed.Detail, c.Detail)
	text.WriteString(Basis(d.Feed.Detail, least, size, notes))
	if least < book.WithOrders {
		text.WriteString(" cost_latest counts only on the fills that are certain.")
	}
	return text.String()
}

package chart

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Depth draws a book as the paper does: a bar at each price, asks above the
// axis and bids below, with the mid between them.
func Depth(title string, s book.Snapshot) *Figure {
	var prices, sizes [2][]float64
	var all []float64
	for _, side := range []book.Side{book.Bid, book.Ask} {
		for _, level := range s.Levels(side) {
			if !level.Empty() {
				prices[side], sizes[side] = append(prices[side], level.Price), append(sizes[side], side.Sign()*level.Size)
				all = append(all, level.Price)
			}
		}
	}
	series := []Series{
		Bars("bids", prices[book.Bid], sizes[book.Bid], barWidth(all)).In(Bid),
		Bars("asks", prices[book.Ask], sizes[book.Ask], barWidth(all)).In(Ask),
		{kind: levelKind, y: []float64{0}, color: axisLine.Color, width: axisLine.Width},
	}
	if mid := s.Mid(); finite(mid) {
		series = append(series, Vertical(fmt.Sprintf("mid %.10g", mid), mid).In(Mid))
	}
	f := New(Axes{Title: title, X: Axis{Label: "price"}, Y: Axis{Label: "size: bids down, asks up"}}, series...)
	f.Plot.Y.Tick.Marker = plot.TickerFunc(func(lo, hi float64) []plot.Tick {
		ticks := linearTicks(lo, hi)
		for i := range ticks {
			ticks[i].Label = strings.TrimPrefix(ticks[i].Label, "−")
		}
		return ticks
	})
	return f
}

// barWidth returns a width at which bars at these prices stay apart, unless
// that would make them too thin to see.
func barWidth(prices []float64) float64 {
	least, most := math.Inf(1), 0.0
	for i, a := range prices {
		for _, b := range prices[:i] {
			if a != b {
				least, most = min(least, math.Abs(a-b)), max(most, math.Abs(a-b))
			}
		}
	}
	if most == 0 {
		return 1
	}
	return max(min(0.8*least, most/12), most/200)
}

package feed

import (
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// databentoPrices tells whether a table's prices are decimals or counts of 1e-9.
type databentoPrices struct{ settled, nanos bool }

// leastNanos is above any usual price, and below nearly any count of 1e-9.
const leastNanos = 2e6

func noDatabentoPrice(v float64) bool {
	return math.IsNaN(v) || v == math.MaxInt64 || v == math.MaxInt64/1e9
}

// learn goes by the size of the prices, and not by their decimal points, which
// spreadsheets drop and pandas adds.
func (p *databentoPrices) learn(t *table, ts *times, columns ...int) {
	var prices []float64
	plain := ts.format != nil // Databento writes bare times with bare prices
	for _, column := range columns {
		for _, cell := range t.sampleColumn(column) {
			if v, err := t.numbers.Parse(cell); err == nil && v != 0 && !noDatabentoPrice(v) {
				_, digitsOnly := scan.Uint(cell[1:])
				prices, plain = append(prices, math.Abs(v)), plain && digitsOnly && math.Mod(v, 100) == 0
			}
		}
	}
	if slices.Sort(prices); len(prices) > 0 {
		p.settled, p.nanos = true, plain || prices[len(prices)/2] >= leastNanos
	}
}

// scale returns the price for the number in a column, or NaN if there is none.
func (p *databentoPrices) scale(t *table, column int, v float64) (float64, error) {
	if noDatabentoPrice(v) {
		return math.NaN(), nil
	}
	if !p.settled && v != 0 {
		p.settled, p.nanos = true, math.Abs(v) >= leastNanos
	}
	if !p.nanos {
		return v, nil
	}
	if v != math.Trunc(v) {
		return 0, t.badCell(column, "has decimals, but the prices before it count units of 1e-9")
	}
	return v / 1e9, nil
}

package table

import (
	"bytes"
	"slices"

	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
)

// Bonds cost this many points. Outside the range, 18'250 is a Swiss number.
const leastBondPrice, mostBondPrice = 40, 250

// LearnFractions finds which of the columns hold prices in 32nds. A price such as
// 110'315 is also a number with a Swiss mark between thousands. It is taken for
// 32nds only if every such cell could be a bond's price, and not all are hundreds.
func (t *Table) LearnFractions(columns ...int) {
	var found []int
	var example []byte
	var sure, swiss, plus, fine bool
	var digits [10]int
	sample := t.Sample()
	for _, column := range columns {
		fractions, others := 0, 0
		for _, row := range sample {
			cell := row[column]
			if _, end := scan.Plain(cell, 0, '.'); end == len(cell) || scan.Missing(cell) {
				continue
			}
			f, isFraction := scan.ParseFraction(cell)
			_, isNumber := t.Number(NoColumn, cell)
			_, isFuture := f.Value(false)
			if isFraction && (!isNumber || isFuture && f.Points >= leastBondPrice && f.Points <= mostBondPrice) {
				fractions++
				digits[f.Digit]++
				sure, plus, fine = sure || !isNumber, plus || f.Plus, fine || !bytes.HasSuffix(cell, []byte("00"))
				example = cell
			} else if isNumber {
				others++
				swiss = swiss || bytes.ContainsAny(cell, "'’")
			}
		}
		// One odd cell among decimals is corrupt, and no change of notation.
		if fractions > others && 2*fractions > t.countFilled(column) {
			found = append(found, column)
		}
	}
	if len(found) == 0 || !sure && (swiss || !fine) {
		return
	}
	t.fractions = slices.Concat(t.fractions, found)
	t.inEighths = t.inEighths || plus || digits[4] > 0 || digits[6] > 0 && digits[5] == 0 && digits[7] == 0
	what := "prices read as points and 32nds, as bond futures are quoted (110'315 is 110 and 31.5/32)"
	if t.inEighths {
		what = "prices read as points, 32nds and eighths of those, as cash bonds are quoted (99-166 is 99 and 16.75/32)"
	}
	if !t.Sink.Noted(what) {
		t.Sink.Remark(what, report.Quote(string(example)))
	}
}

// countFilled counts the cells of a column's sample that are neither missing nor 0.
func (t *Table) countFilled(column int) int {
	return len(slices.DeleteFunc(t.SampleColumn(column), func(cell []byte) bool { return string(cell) == "0" }))
}

// parseFraction reads a cell of a column of 32nds, where whole points may stand alone.
func (t *Table) parseFraction(cell []byte) (float64, bool) {
	if f, ok := scan.ParseFraction(cell); ok {
		return f.Value(t.inEighths)
	}
	points, ok := scan.Uint(cell)
	return float64(points), ok && points < 1000
}

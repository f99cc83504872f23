package advice

import (
	"fmt"
	"math"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/micro"
)

// DescribeMeasures gives the chief measures of a day in one line.
func DescribeMeasures(m *analysis.Described) string {
	var clauses []string
	// A clause is left out if its first number is not known.
	say := func(format string, value float64, more ...any) {
		if !math.IsNaN(value) {
			clauses = append(clauses, fmt.Sprintf(format, append([]any{value}, more...)...))
		}
	}
	whole, tick := m.Whole, m.Tick()
	say("order-flow imbalance explains %.0f%% of the mid's moves over %s", 100*whole.OnOFI.R2, phrase.Step(m.Day.Step()))
	paid := ""
	if effective := whole.Effective.Mean; !math.IsNaN(effective) {
		paid = fmt.Sprintf(", %.2f effective", effective/tick)
	}
	if realised := whole.Realised.Mean; !math.IsNaN(realised) {
		paid += fmt.Sprintf(" and %.2f realised after %s", realised/tick, phrase.Step(m.Settings.Horizon))
	}
	say("the spread is %.2f ticks quoted%s", whole.Quoted/tick, paid)
	doubt := ""
	if m.Called.Low <= 0.5 && m.Called.High >= 0.5 {
		doubt = ", which could be chance"
	}
	say("the next move is towards the shorter queue %.0f%% of the time%s", 100*m.Called.Value, doubt)
	say("%.0f%% of the orders are cancelled", 100*m.Orders.Cancelled)
	if len(clauses) == 0 {
		return m.Day.Name() + ": there is too little data for any measure."
	}
	return fmt.Sprintf("%s: %s.", m.Day.Name(), strings.Join(clauses, "; "))
}

// OnMeasures returns the warnings about a day's measures, given the notes of a pass over its order flow.
func OnMeasures(d *analysis.Sampled, rows analysis.RowTally, notes []feed.Note) []string {
	warnings := OnFlow(d, notes)
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if d.Feed.NoSizes {
		warn("the quotes have no sizes, so there is no order-flow imbalance, microprice or depth; use a file that has them")
	} else if rows.WithMicroprice == 0 {
		warn("there is too little history for a microprice, which first learns from %d moves of the mid; use a longer file, or a series of days", micro.WarmUp)
	}
	switch {
	case rows.Inferred == 0:
	case d.Feed.Detail == book.WithVolume:
		warn("the data has no single trades, so the signed volume is rough: all the volume between two snapshots takes the sign of its last price, by Lee and Ready's rule")
	default:
		warn("the data gives no side for %s, so Lee and Ready's rule signed them", phrase.Count(rows.Inferred, "trade"))
	}
	return warnings
}

package agree

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

// usualLead is how far a sound feed's trades may run ahead of its quotes.
const usualLead = 250 * time.Millisecond

// Notes returns what is in doubt, and what was repaired.
func (s *Stage) Notes() (notes []report.Note) {
	if s.firstTrade.IsZero() {
		return nil
	}
	count := func(p period, doubtful bool, what string) {
		if p.count > 0 {
			notes = append(notes, report.Note{What: what, Count: p.count, First: s.format(p.from), DoubtsFills: doubtful})
		}
	}
	doubt := func(f finding, what, remedy string) {
		if f.count > 0 {
			what = fmt.Sprintf("from %s to %s, %s: %s", s.format(f.from), s.format(f.to), what, remedy)
			notes = append(notes, report.Note{What: what, DoubtsFills: true})
		}
	}

	lag, lagged := s.findLag()
	switch what, remedy := s.describeLag(lag, lagged); {
	case lag < 0 && lag >= -usualLead:
	case lag.Abs() < time.Millisecond && !s.OwnFile:
		count(lagged.period, false, what) // Some exchanges publish the two in that order.
	default:
		doubt(lagged, what, remedy)
	}

	sides := s.findMakersSide()
	if sides.count == 0 && (s.turned.count > 0 || s.wrongSides.count >= 8+2*s.rightSides.count) {
		sides = finding{s.wrongSides, s.wrongSides.count > 2*s.rightSides.count}
	}
	owner := "maker"
	if s.Given.Maker {
		owner = "taker"
	}
	doubt(sides, "buys take the bid or lower the price, as if the side were the "+owner+"'s", sides.advise("trade_side_of="+owner))

	// Rows that all come twice have the factor 2 as well.
	factor, scaled := s.findFactor()
	if repeats := s.findRepeats(); 4*repeats.count >= 3*scaled.count {
		doubt(repeats, "trades seem to be repeated, since the book falls only once for rows that are alike", "remove the repeats")
	} else {
		doubt(scaled, fmt.Sprintf("trades are %.5g times what the book loses, as if in other units", factor),
			scaled.advise(fmt.Sprintf("trade_scale=%.6g", cmp.Or(s.Given.Scale, 1)/factor)))
	}

	if lagged.count == 0 {
		doubt(s.findIdle(), "trades take nothing from the book", "see that the two are of one instrument, venue and clock")
	}
	if lagged.count == 0 || lag.Abs() < shortestHole {
		for _, hole := range s.periods() {
			doubt(finding{period: hole}, "trades are missing while the book moves", "add them, or leave that period out")
		}
	}

	if s.OwnFile {
		count(s.far, true, "trades far from the book's quotes")
	}
	count(s.turned, false, "trades whose side was turned round, once it was known to be wrong")
	count(s.hidden, false, "prints away from the quotes that left the book standing, and so fill nothing")
	if s.Given.Shift != 0 && !s.OwnFile {
		const what = "trade_shift was not applied, since it serves only for a file of trades beside a book of levels"
		notes = append(notes, report.Note{What: what, DoubtsFills: true})
	}
	return notes
}

// Misfit says why a file of trades cannot be that of a book, which ran from one time to another.
func (s *Stage) Misfit(from, to time.Time) error {
	var problem, remedy string
	switch {
	case s.firstTrade.IsZero():
		return errors.New("it holds no trades")
	case s.bursts.offered == 0:
		problem = fmt.Sprintf("its trades start at %s, and none falls within the book, which runs from %s to %s",
			book.FormatTime(s.firstTrade), book.FormatTime(from), book.FormatTime(to))
		remedy = "give the trades of the same day, in the same zone"
	case 2*s.farBursts > int(s.bursts.offered):
		problem = "most of its trades are far from the book's quotes"
		remedy = "give the trades of the same instrument and day, in the same units"
	default:
		return nil
	}
	if lag, f := s.findLag(); f.count > 0 {
		what, advice := s.describeLag(lag, f)
		remedy = what + ", so " + advice
	}
	return errors.New(problem + ": " + remedy)
}

func (s *Stage) describeLag(lag time.Duration, f finding) (what, remedy string) {
	order := "after"
	if lag < 0 {
		order = "before"
	}
	what = fmt.Sprintf("trades are stamped %v %s the quotes that show them", lag.Abs(), order)
	if !s.OwnFile {
		return what, "correct their times"
	}
	return what, f.advise(fmt.Sprint("trade_shift=", s.Given.Shift-lag))
}

// format counts from the first trade, since a time with no date is beyond the range of Unix nanoseconds.
func (s *Stage) format(at int64) string {
	return book.FormatTime(s.firstTrade.Add(time.Duration(at - s.firstTrade.UnixNano())))
}

// advise names the option that mends a fault, which changes every trade.
func (f finding) advise(option string) string {
	advice := "give " + option + " in " + report.ColumnsOption
	if f.prevails {
		return advice
	}
	return "correct those or, if all are so, " + advice
}

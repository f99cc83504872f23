package source

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// Sequence reads a user's snapshots, and checks them as a file's reader would. Each pass ranges
// over them again, and it is an error if one finds another number of them than the first did.
func Sequence(name string, snapshots iter.Seq2[book.Snapshot, error]) Origin {
	var firstLength atomic.Pointer[int]
	each := func(o feed.Options, visit Visitor) (feed.Report, error) {
		p := sequencePass{options: o, report: feed.Report{Format: "snapshots from a program"}}
		if o.Format != "" || o.Symbol != "" || o.DateOrder != "" || o.Trades != "" || len(o.Columns) > 0 || !o.Date.IsZero() {
			return p.report, fmt.Errorf("%s: Format, Symbol, Date, DateOrder, Columns and Trades apply to files, and not to a sequence of snapshots", name)
		}
		for s, err := range snapshots {
			p.count++
			if err != nil {
				return p.report, fmt.Errorf("%s: at snapshot %d: %w", name, p.count, err)
			}
			switch fault := p.fault(s); {
			case fault == "":
				if err := visit("", p.accept(s)); err != nil {
					return p.report, err
				}
			case o.Lenient:
				p.note("bad snapshots skipped", fault)
			default:
				return p.report, fmt.Errorf("%s: snapshot %d: %s; mend it, or skip such snapshots with lobnb.Lenient", name, p.count, fault)
			}
		}
		length := p.count
		firstLength.CompareAndSwap(nil, &length)
		if first := *firstLength.Load(); length != first {
			return p.report, fmt.Errorf("%s: the sequence gave %s at first and now %d, so it can be read only once; "+
				"to go through it again, make it start from its beginning each time", name, phrase.Count(first, "snapshot"), length)
		}
		return p.report, nil
	}
	events := func(o feed.Options, visit func(book.Event) bool) (feed.Report, error) {
		stopped := errors.New("the visitor has had enough")
		report, err := each(o, func(_ string, s *book.Snapshot) error {
			if !visit(book.Event{Time: s.Time, Action: book.Quote, Book: s}) {
				return stopped
			}
			return nil
		})
		if errors.Is(err, stopped) {
			err = nil
		}
		return report, err
	}
	return Origin{Name: name, Label: name, Each: each, Events: events}
}

// sequencePass is the state of one pass over a user's snapshots.
type sequencePass struct {
	options feed.Options
	report  feed.Report
	count   int           // of the snapshots so far, good or bad
	latest  book.Snapshot // the last good one, in slices of our own
}

// fault says what is wrong with the next snapshot, or returns "".
func (p *sequencePass) fault(s book.Snapshot) string {
	if s.Time.IsZero() {
		return "its Time is not set"
	}
	if !p.latest.Time.IsZero() && s.Time.Before(p.latest.Time) {
		return fmt.Sprintf("the time goes back from %s to %s", book.FormatTime(p.latest.Time), book.FormatTime(s.Time))
	}
	for _, side := range [...]book.Side{book.Bid, book.Ask} {
		for k, level := range s.Levels(side) {
			if !level.Empty() && !(level.Size > 0 && level.Size <= math.MaxFloat64 && math.Abs(level.Price) <= math.MaxFloat64) {
				return fmt.Sprintf("%v level %d has the price %v and the size %v, but both must be finite and the size not negative",
					side, k, level.Price, level.Size)
			}
		}
	}
	return ""
}

// accept returns a good snapshot as the options would have it.
func (p *sequencePass) accept(s book.Snapshot) *book.Snapshot {
	if zone := p.options.Location; zone != nil && book.Dated(s.Time) {
		s.Time = s.Time.In(zone)
	}
	p.latest.Time, p.latest.TradingDay, p.latest.Rolled = s.Time, s.TradingDay, s.Rolled
	p.latest.Bids = p.appendLevels(p.latest.Bids[:0], s.Bids, book.Bid)
	p.latest.Asks = p.appendLevels(p.latest.Asks[:0], s.Asks, book.Ask)
	return &p.latest
}

// appendLevels copies the levels that are wanted. Prices out of order get only a note, because
// a feed that changes one level at a time passes through such states.
func (p *sequencePass) appendLevels(own, levels []book.Level, side book.Side) []book.Level {
	for k, level := range levels {
		if level.Empty() {
			level = book.Level{}
		} else if k > 0 && !levels[k-1].Empty() && side.Sign()*(level.Price-levels[k-1].Price) < 0 {
			p.note("levels with a better price than the one before, though the best must come first", side.String()+" level "+strconv.Itoa(k))
		}
		if p.options.Levels == 0 || k < p.options.Levels {
			own = append(own, level)
		}
	}
	return own
}

func (p *sequencePass) note(what, example string) {
	if i := slices.IndexFunc(p.report.Notes, func(n feed.Note) bool { return n.What == what }); i >= 0 {
		p.report.Notes[i].Count++
		return
	}
	p.report.Notes = append(p.report.Notes, feed.Note{What: what, Count: 1, First: fmt.Sprintf("snapshot %d, %s", p.count, example)})
}

package eurex

import (
	"cmp"
	"maps"
	"os"
	"slices"

	"github.com/go-lob/lobnb/internal/eurexfile"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/sink"
)

// activity is what each expiry of each product has done on one date, by ISIN and then by expiry.
type activity map[string]map[string]tally

type tally struct {
	volume float64
	quotes int
}

func (a activity) add(isin, expiry string, r *row) {
	if a[isin] == nil {
		a[isin] = map[string]tally{}
	}
	t := a[isin][expiry]
	if t.volume += r.trade.Size; !r.isTrade {
		t.quotes++
	}
	a[isin][expiry] = t
}

// busiest returns a product's expiries, the one that traded most first. Quotes settle a tie, and then the earlier date.
func (a activity) busiest(isin string) []string {
	of := a[isin]
	return slices.SortedFunc(maps.Keys(of), func(x, y string) int {
		return cmp.Or(cmp.Compare(of[y].volume, of[x].volume), cmp.Compare(of[y].quotes, of[x].quotes), cmp.Compare(x, y))
	})
}

// survey looks ahead through a date's files, since its first minutes are too thin to show which expiry is the
// most active. It reads all the trades, which are few. Only without any does it read some of the later books.
func survey(files []input.File, isin string) activity {
	const mostBooks = 8
	a := activity{}
	for _, file := range files {
		if file.Trades != nil {
			a.addFile(*file.Trades, isin)
		}
	}
	if len(a) == 0 {
		stride := len(files)/mostBooks + 1
		for i := stride; i < len(files); i += stride {
			a.addFile(files[i], isin)
		}
	}
	return a
}

// addFile counts the rows of one product, or of all. Any error comes again when the file is read in its turn.
func (a activity) addFile(file input.File, isin string) {
	if info, err := os.Stat(file.Path); err == nil && !info.Mode().IsRegular() {
		return // A look would use up a pipe.
	}
	in, err := file.Open(&sink.Sink{})
	if err != nil {
		return
	}
	defer func() { _ = in.Close() }() // nothing was written
	var f fields
	for in.Content.Archive == nil {
		line, err := in.Lines().Next()
		if err != nil {
			return
		}
		if isin != "" && string(eurexfile.ISIN(line)) != isin || !f.parse(line) || !f.isOutright() || !isDate(f.expiry) {
			continue
		}
		if r, passedOver := f.read(); f.fault == "" && passedOver == "" {
			a.add(string(f.isin), string(f.expiry), &r)
		}
	}
}

// chooseExpiries settles which expiry stands for each product that is new to the date.
func (m *minute) chooseExpiries() {
	s := m.series
	var undecided []*product
	for i := range m.batch {
		e := &m.batch[i]
		if e.of.date == s.date {
			continue
		}
		if s.activity == nil {
			s.activity = survey(s.byDate[s.date], m.asked.ISIN)
		}
		// The survey has counted the trades, which only some readings have in the batch.
		s.activity.add(e.of.isin, e.expiry, &row{isTrade: e.isTrade})
		if !slices.Contains(undecided, e.of) {
			undecided = append(undecided, e.of)
		}
	}
	for _, p := range undecided {
		expiries := s.activity.busiest(p.isin)
		p.date, p.expiry = s.date, expiries[0]
		name := eurexfile.Contract{ISIN: p.isin, Expiry: p.expiry}.String()
		if m.Sink.SetContract(p.Instrument, []byte(name)) {
			p.sides = [2]side{}
		}
		if len(expiries) > 1 {
			name += ", and not " + report.List(expiries[1:], 5)
		}
		m.Sink.Remark("the most active expiry of the day was taken, and "+report.SymbolOption+" can name another", name)
	}
}

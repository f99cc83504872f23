package advice

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/screen"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
)

// checks each look at a day for one kind of implausible data, and return a warning or "".
// Some look at its samples, and the others at what was found among all its snapshots.
var checks = []struct {
	look      func(*analysis.Sampled) string
	atSamples bool
}{
	{(*analysis.Sampled).Misreading, false}, {invertedBooks, false}, {twoBooks, true}, {spikes, false}, {lastingLeaps, false},
	{frozenSide, false}, {levelsOutOfOrder, true}, {offGrid, true}, {staleBooks, true}, {someUndated, false},
}

// OnData returns a warning for each thing in a day's data that no market would have shown.
func OnData(d *analysis.Sampled) (warnings []string) {
	for i := range checks {
		if warning := cmp.Or(check(i, d), d.LaterWarnings[i]); warning != "" {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

func check(i int, d *analysis.Sampled) string {
	warning := checks[i].look(d)
	if warning == "" || !checks[i].atSamples {
		return warning
	}
	return inStretch(d, warning)
}

// inStretch says which samples a warning is about, if the day holds only some of them.
func inStretch(d *analysis.Sampled, warning string) string {
	if d.Unheld == 0 {
		return warning
	}
	return fmt.Sprintf("from %s to %s, %s", book.FormatTime(d.Samples[0].Time), book.FormatTime(d.Samples[len(d.Samples)-1].Time), warning)
}

// InStretches has a plan hold only so many samples at a time, so that data of any
// length fits in memory. Each check then warns of the first stretch that fails it.
func InStretches(d *analysis.Sampled, plan source.Plan, samples int) source.Plan {
	d.LaterWarnings = map[int]string{}
	plan.Stretch = samples
	plan.Later = func(stretch source.Reading) {
		stretch.Census.Tick, stretch.Unheld = book.UsualTick(stretch.Samples), samples
		for i := range checks {
			if checks[i].atSamples && d.LaterWarnings[i] == "" {
				d.LaterWarnings[i] = check(i, &analysis.Sampled{Source: d.Source, Settings: d.Settings, Reading: stretch})
			}
		}
	}
	return plan
}

func someUndated(d *analysis.Sampled) string {
	if book.Dated(d.Census.First) == book.Dated(d.Census.Last) {
		return ""
	}
	return "some files of the series have dates and others have none, so those without come first; put the date in each file's name, as in book_20240314.csv"
}

func invertedBooks(d *analysis.Sampled) string {
	inverted := d.Findings.Inverted
	share := float64(inverted.Count) / float64(d.Findings.Snapshots)
	if inverted.Count < 10 || share < 0.1 || d.Misreading() != "" {
		return ""
	}
	return fmt.Sprintf("the bid is above the ask in %.0f%% of the snapshots, first at %s, and those are not sampled; "+
		"unless they are of an auction, one side lags or the file mixes books", 100*share, inverted.First)
}

func twoBooks(d *analysis.Sampled) string {
	first, mixed := flipsBetweenBooks(d)
	if !mixed {
		return ""
	}
	return fmt.Sprintf("the mid keeps leaping back and forth, first at %s, as if the rows were of two books, or of one so thin that its quotes come and go; "+
		"if the file mixes instruments or venues, name their column with --columns symbol=NAME (lobnb.Columns)", book.FormatTime(first))
}

// flipsBetweenBooks reports whether the mid often moves by several ticks in one step, and yet
// gets hardly further in ten. A random walk gets about three times as far.
func flipsBetweenBooks(d *analysis.Sampled) (first time.Time, mixed bool) {
	const lag = 10
	var near, far float64
	var moves []float64
	samples := d.Samples
	for i := 0; i+lag < len(samples); i++ {
		if samples[i].Session == samples[i+lag].Session {
			move := math.Abs(samples[i+1].Mid() - samples[i].Mid())
			near += move
			far += math.Abs(samples[i+lag].Mid() - samples[i].Mid())
			moves = append(moves, move)
		}
	}
	if len(moves) < 50 || far >= 1.4*near {
		return first, false
	}
	// A few spikes also go nowhere, so a tenth of the steps must be large.
	large := max(near/float64(len(moves)), 3*d.Census.Tick)
	if generic.Count(moves, func(move float64) bool { return move > large }) < len(moves)/10 {
		return first, false
	}
	i := 1
	for math.Abs(samples[i].Mid()-samples[i-1].Mid()) <= large {
		i++
	}
	return samples[i].Time, true
}

func spikes(d *analysis.Sampled) string {
	found := d.Findings.Spikes
	if found.Count == 0 || d.Settings.Read.DropSpikes || twoBooks(d) != "" {
		return ""
	}
	return fmt.Sprintf("a price spikes far from the market in %s, first at %s; --drop-spikes (lobnb.DropSpikes) drops such quotes",
		phrase.Count(found.Count, "snapshot"), found.First)
}

func lastingLeaps(d *analysis.Sampled) string {
	found := d.Findings.Leaps
	if found.Count == 0 || twoBooks(d) != "" {
		return ""
	}
	return fmt.Sprintf("a price leaps by more than half and stays away, first at %s; see whether that is a stub quote or a change of units", found.First)
}

func frozenSide(d *analysis.Sampled) string {
	freezes := d.Findings.Freezes
	if len(freezes) == 0 {
		return ""
	}
	first, more := freezes[0], ""
	if len(freezes) > 1 {
		more = ", and a side freezes " + phrase.Count(len(freezes)-1, "more time")
	}
	return first.Text + more + hoursWithout(d, generic.Map(freezes, func(f screen.Freeze) book.Gap { return f.Gap }))
}

// runs returns the stretches of two or more samples in which each is like the one before.
func runs(samples []book.Sample, alike func(a, b *book.Sample) bool) (found [][]book.Sample) {
	for start, end := 0, 1; end <= len(samples); end++ {
		if end < len(samples) && alike(&samples[end-1], &samples[end]) {
			continue
		}
		if end-start > 1 {
			found = append(found, samples[start:end])
		}
		start = end
	}
	return found
}

// countSamples says how many samples pass a test and when the first does, or returns "" if none does.
func countSamples(d *analysis.Sampled, test func(book.Sample) bool) string {
	first := slices.IndexFunc(d.Samples, test)
	if first < 0 {
		return ""
	}
	return fmt.Sprintf("%s, first at %s", phrase.Count(generic.Count(d.Samples[first:], test), "sample"), book.FormatTime(d.Samples[first].Time))
}

func levelsOutOfOrder(d *analysis.Sampled) string {
	where := countSamples(d, func(s book.Sample) bool {
		for _, side := range analysis.Sides {
			previous := s.Best(side)
			for _, level := range s.Levels(side) {
				if level.Empty() {
					continue
				}
				if side.Sign()*(level.Price-previous) < 0 {
					return true
				}
				previous = level.Price
			}
		}
		return false
	})
	if where == "" {
		return ""
	}
	return "the levels are out of order in " + where + ", so the best quote or the distances may be wrong there"
}

func offGrid(d *analysis.Sampled) string {
	tick := d.Census.Tick
	isOff := func(s book.Sample) bool {
		ticks := s.Spread() / tick
		return math.Abs(ticks-math.Round(ticks)) > 0.1 || ticks < 0.5
	}
	// Where many are off it, the prices have no one grid, as when they are adjusted or converted.
	if n := generic.Count(d.Samples, isOff); n == 0 || n > len(d.Samples)/20 {
		return ""
	}
	return fmt.Sprintf("a best quote is off the usual tick of %v in %s; the models keep to the usual tick", tick, countSamples(d, isOff))
}

// staleBooks looks for a book that stands still for minutes: either during or just after a call
// auction, or on a day on which it otherwise hardly ever rests.
func staleBooks(d *analysis.Sampled) string {
	if offer := OnHours(d); offer != "" { // The catalogue knows of auctions that a long step would hide.
		return offer
	}
	const rest = 30 * time.Second
	longRest := max(2*time.Minute, 2*d.Step())
	still := runs(d.Samples, func(a, b *book.Sample) bool {
		return a.Session == b.Session && slices.Equal(a.Bids, b.Bids) && slices.Equal(a.Asks, b.Asks)
	})
	var inShortRests, inLongRests int
	for _, run := range still {
		switch length := time.Duration(len(run)-1) * d.Step(); {
		case length >= longRest:
			inLongRests += len(run) - 1
		case length >= rest:
			inShortRests += len(run) - 1
		}
	}
	n := float64(len(d.Samples))
	resting := float64(inShortRests) / n
	// A long rest is out of place if rests that came by chance would not make one in a thousand days.
	outOfPlace := func(length time.Duration) bool {
		expected := n * math.Pow(resting, float64(length/max(rest, d.Step())))
		return length >= longRest && expected < 0.001 && resting < 0.1 && inLongRests <= len(d.Samples)/5
	}
	var stale []book.Gap
	count := 0
	for _, run := range still {
		from, to := run[0].Time, run[len(run)-1].Time
		called := slices.ContainsFunc(d.Findings.Calls, func(call book.Gap) bool {
			return call.From.Before(to) && from.Sub(call.To) < rest+d.Step()
		})
		if called && to.Sub(from) >= rest || outOfPlace(to.Sub(from)) {
			stale = append(stale, book.Gap{From: run[1].Time, To: to})
			count += len(run) - 1
		}
	}
	if count == 0 {
		return ""
	}
	return fmt.Sprintf("the book is stale in %s, first at %s, as in an auction, in a halt or at a price limit%s",
		phrase.Count(count, "sample"), book.FormatTime(stale[0].From), hoursWithout(d, stale))
}

// hoursWithout advises the hours that leave some stretches out, unless those would cost too many other samples.
func hoursWithout(d *analysis.Sampled, unwanted []book.Gap) string {
	const fewest, mostPeriods = 4, 6         // samples in a period, and periods that anyone would type
	if len(d.Samples) == 0 || d.Unheld > 0 { // Hours that suit a part of the data would cut the rest off.
		return ""
	}
	clock := func(t time.Time) time.Duration {
		h, m, s := t.Clock()
		return time.Duration(h*3600+m*60+s) * time.Second
	}
	wanted, good := map[time.Duration]bool{}, 0
	for _, s := range d.Samples {
		bad := slices.ContainsFunc(unwanted, func(g book.Gap) bool { return !s.Time.Before(g.From) && !s.Time.After(g.To) })
		soFar, seen := wanted[clock(s.Time)]
		wanted[clock(s.Time)] = !bad && (soFar || !seen)
		if !bad {
			good++
		}
	}
	for _, g := range unwanted { // which may hold no sample
		wanted[clock(g.From.In(d.Samples[0].Time.Location()))] = false
	}
	var hours book.Hours
	open := false
	for _, at := range slices.Sorted(maps.Keys(wanted)) {
		if wanted[at] && open && d.Settings.Read.Sampling.Hours.Cover(book.Undated(hours[len(hours)-1].To), book.Undated(at)) {
			hours[len(hours)-1].To = at
		} else if wanted[at] {
			hours = append(hours, book.Period{From: at, To: at})
		}
		open = wanted[at]
	}
	if last := len(hours) - 1; last > 0 && hours[0].From+24*time.Hour-hours[last].To <= max(d.Step(), time.Second) {
		hours[0].From = hours[last].From // the period runs over midnight
		hours = hours[:last]
	}
	hours = slices.DeleteFunc(hours, func(p book.Period) bool { return p.To >= p.From && p.To-p.From < (fewest-1)*d.Step() })
	kept := generic.Count(d.Samples, func(s book.Sample) bool { return hours.Cover(s.Time, s.Time) })
	if len(hours) == 0 || len(hours) > mostPeriods || kept < good*4/5 {
		return ""
	}
	return fmt.Sprintf("; --hours %v (lobnb.Hours) leaves that out", hours)
}

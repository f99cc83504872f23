package book_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

func quote(second, bid, ask float64) book.Snapshot {
	return book.Snapshot{
		Time: book.Undated(9*time.Hour + time.Duration(second*float64(time.Second))),
		Bids: []book.Level{{Price: bid, Size: 1}}, Asks: []book.Level{{Price: ask, Size: 1}},
	}
}

func draw(t *testing.T, s book.Sampling, snapshots ...book.Snapshot) ([]book.Sample, book.Census) {
	t.Helper()
	sampler, err := book.NewSampler(s)
	if err != nil {
		t.Fatal(err)
	}
	for _, snap := range snapshots {
		if err := sampler.Add(snap); err != nil {
			t.Fatal(err)
		}
	}
	samples, census, err := sampler.Finish()
	if err != nil {
		t.Fatal(err)
	}
	return samples, census
}

// brief writes each sample as time=bid, with a bar at each gap.
func brief(samples []book.Sample) string {
	var words []string
	for i, s := range samples {
		if i > 0 && s.Session != samples[i-1].Session {
			words = append(words, "|")
		}
		words = append(words, fmt.Sprintf("%s=%v", s.Time.Format("04:05"), s.Best(book.Bid)))
	}
	return strings.Join(words, " ")
}

func TestSamplingRules(t *testing.T) {
	for _, c := range []struct {
		name, hours string
		snapshots   []book.Snapshot
		want        string
	}{
		{"nothing", "", nil, ""},
		{"the last at or before", "", []book.Snapshot{quote(1, 1, 9), quote(30, 2, 9), quote(30, 3, 9), quote(61, 4, 9)}, "00:30=3 01:00=3"},
		{"both ends on the grid", "", []book.Snapshot{quote(0, 1, 9), quote(60, 2, 9)}, "00:00=1 00:30=1 01:00=2"},
		{"locked and crossed", "", []book.Snapshot{quote(0, 1, 9), quote(20, 9, 9), quote(40, 10, 9), quote(60, 2, 9)}, "00:00=1 00:30=1 01:00=2"},
		{"a pause at the limit", "", []book.Snapshot{quote(0, 1, 9), quote(90, 2, 9)}, "00:00=1 00:30=1 01:00=1 01:30=2"},
		{"a gap keeps its ends", "", []book.Snapshot{quote(0, 1, 9), quote(120, 2, 9)}, "00:00=1 | 02:00=2"},
		{"a repeat is no news", "", []book.Snapshot{quote(0, 1, 9), quote(60, 1, 9), quote(120, 2, 9), quote(180, 2, 9)}, "00:00=1 | 02:00=2"},
		{"hours", "09:00:30-09:01,09:02-09:10", []book.Snapshot{quote(0, 1, 9), quote(70, 2, 9), quote(150, 3, 9)}, "00:30=1 01:00=1 | 02:00=2 02:30=3"},
		{"a break between samples", "09:00-09:00:40,09:00:50-10:00", []book.Snapshot{quote(0, 1, 9), quote(60, 2, 9)}, "00:00=1 00:30=1 | 01:00=2"},
		{"periods that touch", "09:00-09:00:40,09:00:40-10:00", []book.Snapshot{quote(0, 1, 9), quote(60, 2, 9)}, "00:00=1 00:30=1 01:00=2"},
		{"hours over midnight", "21:00-09:00:30", []book.Snapshot{quote(0, 1, 9), quote(60, 2, 9)}, "00:00=1 00:30=1"},
	} {
		hours, err := book.ParseHours(c.hours)
		if err != nil || hours.String() != c.hours {
			t.Fatalf("%s: hours read as %q, error %v", c.name, hours, err)
		}
		samples, _ := draw(t, book.Sampling{Step: 30 * time.Second, Levels: 6, MaxPause: 90 * time.Second, Hours: hours}, c.snapshots...)
		if got := brief(samples); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

// The rules, written as directly as they can be, with no regard for streaming.
func TestSamplerAgreesWithTheRulesOnRandomStreams(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	s := book.Sampling{Step: 30 * time.Second, Levels: 1, MaxPause: time.Minute}
	for range 300 {
		var all, news []book.Snapshot
		for second := 0.0; second < 900; second += 10 * math.Floor(2*rng.ExpFloat64()) {
			snap := quote(second, float64(1+rng.IntN(3)), 3)
			all = append(all, snap)
			if snap.Usable() && (news == nil || news[len(news)-1].Bids[0] != snap.Bids[0]) {
				news = append(news, snap)
			}
		}
		var want []book.Sample
		for second := 0.0; second < 900; second += 30 {
			at, session := quote(second, 0, 0).Time, 0
			for i, snap := range news {
				if i > 0 && snap.Time.Sub(news[i-1].Time) > s.MaxPause {
					session++
				}
				last := i+1 == len(news)
				if snap.Time.After(at) || !last && !news[i+1].Time.After(at) {
					continue
				}
				if snap.Time.Equal(at) || !last && news[i+1].Time.Sub(snap.Time) <= s.MaxPause {
					snap.Time = at
					want = append(want, book.Sample{Snapshot: snap, Session: session})
				}
			}
		}
		if got, _ := draw(t, s, all...); brief(got) != brief(want) {
			t.Fatalf("got  %s\nwant %s", brief(got), brief(want))
		}
	}
}

func TestSampleTimesAreOnTheFilesOwnClock(t *testing.T) {
	kolkata := time.FixedZone("IST", 5*3600+1800)
	first, last := quote(0, 1, 9), quote(0, 2, 9)
	first.Time, last.Time = time.Date(2024, 3, 1, 9, 15, 0, 0, kolkata), time.Date(2024, 3, 1, 10, 15, 0, 0, kolkata)
	samples, _ := draw(t, book.Sampling{Step: time.Hour, Levels: 1, MaxPause: 2 * time.Hour}, first, last)
	if len(samples) != 1 || book.FormatTime(samples[0].Time) != "2024-03-01T10:00:00+05:30" {
		t.Errorf("got %v", samples)
	}
}

func TestOnlyTheBestLevelsAreNews(t *testing.T) {
	deep := func(second, size1, size2 float64) book.Snapshot {
		s := quote(second, 8.3, 8.4)
		s.Asks = append(s.Asks, book.Level{Price: 8.45, Size: size1}, book.Level{Price: 8.6, Size: size2})
		return s
	}
	oneSided := book.Snapshot{Time: quote(40, 0, 0).Time}
	samples, census := draw(t, book.Sampling{Step: 30 * time.Second, Levels: 2, MaxPause: time.Hour},
		deep(0, 1, 1), deep(30, 2, 1), oneSided, quote(50, 9, 9), deep(60, 2, 5))
	if len(samples) != 2 || samples[1].Changed != [2]int{0, 1} || !slices.Equal(samples[0].Asks, deep(0, 1, 1).Asks[:2]) {
		t.Errorf("got %+v", samples)
	}
	if census.Snapshots != 5 || census.Depth != 3 || census.Tick != 0.05 ||
		census.Repeated.Count != 1 || census.Crossed.Count != 1 || census.OneSided != (book.Tally{Count: 1, First: oneSided.Time}) {
		t.Errorf("got %+v", census)
	}
}

func TestSamplerRefusals(t *testing.T) {
	for _, s := range []book.Sampling{{}, {Step: time.Second, MaxPause: 1}, {Step: time.Second, Levels: 1}} {
		if _, err := book.NewSampler(s); err == nil {
			t.Errorf("%+v passed", s)
		}
	}
	sampler, _ := book.NewSampler(book.Sampling{Step: time.Millisecond, Levels: 1, MaxPause: time.Hour})
	_ = sampler.Add(quote(10, 1, 9))
	if err := sampler.Add(quote(9, 2, 9)); err == nil {
		t.Error("a step back in time passed")
	}
	if err := sampler.Add(quote(3000, 2, 9)); !errors.Is(err, book.ErrTooManySamples) {
		t.Errorf("three million samples: got %v", err)
	}
	for _, text := range []string{"9", "09:30", "09:30-", "09:30-25:00", "09:30-09:30", "09:30-10:00,"} {
		if _, err := book.ParseHours(text); err == nil {
			t.Errorf("hours %q passed", text)
		}
	}
}

func ExampleSampler() {
	sampler, _ := book.NewSampler(book.DefaultSampling())
	for _, s := range []book.Snapshot{quote(10, 99, 101), quote(45, 100, 101), quote(70, 100, 102)} {
		_ = sampler.Add(s)
	}
	samples, _, _ := sampler.Finish()
	for _, s := range samples {
		fmt.Println(book.FormatTime(s.Time), s.Mid())
	}
	// Output:
	// 09:00:30 100
	// 09:01:00 100.5
}

func TestExtremesAreTheNewHighsAndLowsBetweenSamples(t *testing.T) {
	sampler, err := book.NewSampler(book.DefaultSampling())
	if err != nil {
		t.Fatal(err)
	}
	at := func(second, mid float64) book.Extreme {
		return book.Extreme{Time: book.Undated(time.Duration(second) * time.Second), Mid: mid}
	}
	for _, quote := range []book.Extreme{
		at(25, 90), at(29, 100), at(35, 102), at(40, 101), at(45, 99), at(50, 102), at(60, 103),
		at(70, 102), at(95, 110), at(1000, 80), at(1020, 81), // a gap, after news that no sample holds
	} {
		if err := sampler.Add(book.Snapshot{
			Time: quote.Time, Bids: []book.Level{{Price: quote.Mid - 1, Size: 1}}, Asks: []book.Level{{Price: quote.Mid + 1, Size: 1}},
		}); err != nil {
			t.Fatal(err)
		}
	}
	samples, _, err := sampler.Finish()
	want := [][]book.Extreme{nil, {at(35, 102), at(45, 99), at(60, 103)}, {at(70, 102)}, nil}
	if err != nil || len(samples) != len(want) {
		t.Fatalf("got %d samples, error %v", len(samples), err)
	}
	for i, s := range samples {
		if !slices.Equal(s.Extremes, want[i]) {
			t.Errorf("sample %d: got %v, want %v", i, s.Extremes, want[i])
		}
	}
}

func TestTakeDateTellsDatesAMonthApart(t *testing.T) {
	sampler, _ := book.NewSampler(book.DefaultSampling())
	first := time.Date(2024, 1, 5, 10, 0, 0, 0, time.UTC)
	for i, at := range []time.Time{first, first.AddDate(0, 1, 0), first.AddDate(0, 1, 0).Add(time.Second)} {
		if got := sampler.TakeDate(); got != nil {
			t.Fatalf("got %v before a later date had a sample", got)
		}
		s := book.Snapshot{Time: at, Bids: []book.Level{{Price: 1, Size: float64(1 + i)}}, Asks: []book.Level{{Price: 2, Size: 1}}}
		if err := sampler.Add(s); err != nil {
			t.Fatal(err)
		}
	}
	taken := sampler.TakeDate()
	if rest, _, _ := sampler.Finish(); len(taken) != 1 || !taken[0].Time.Equal(first) || len(rest) != 1 {
		t.Errorf("took %v and left %v", taken, rest)
	}
}

func TestTheCensusTellsOneSidedBooksFromCrossedOnes(t *testing.T) {
	sampler, _ := book.NewSampler(book.DefaultSampling())
	level := []book.Level{{Price: 1, Size: 1}}
	for _, s := range []book.Snapshot{{Bids: level}, {Asks: level}, {}, {Bids: level, Asks: level}} {
		if err := sampler.Add(s); err != nil {
			t.Fatal(err)
		}
	}
	if _, census, _ := sampler.Finish(); census.OneSided.Count != 3 || census.Crossed.Count != 1 {
		t.Errorf("got %+v", census)
	}
	if new(book.Sampler).Add(book.Snapshot{}) == nil {
		t.Error("a Sampler without settings took a snapshot")
	}
}

func TestTheBestLevelThatDiffersIsTheOneThatChanged(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	minusZero := math.Copysign(0, -1)
	levels := []book.Level{{}, {Price: 5}, {Price: 5, Size: minusZero}, {Price: 5, Size: 1}, {Price: 5, Size: 2}, {Price: -5, Size: 2},
		{Size: 1}, {Price: minusZero, Size: 1}, {Price: 5, Size: math.Inf(1)}}
	for range 3000 {
		before, after := quote(0, 8, 9), quote(30, 8, 9)
		differing, want := -1, 0
		for k := 1; k < 5; k++ {
			a, b := levels[rng.IntN(len(levels))], levels[rng.IntN(len(levels))]
			if rng.IntN(2) == 0 {
				b = a
			}
			before.Bids, after.Bids = append(before.Bids, a), append(after.Bids, b)
			if differing < 0 && !b.Empty() {
				want = k // A level that emptied is stood for by the next better one.
			}
			if differing < 0 && a != b && (a.Size != 0 || b.Size != 0) {
				differing = k
			}
		}
		samples, census := draw(t, book.DefaultSampling(), before, after)
		if differing < 0 && census.Repeated.Count != 1 || differing >= 0 && (len(samples) != 2 || samples[1].Changed[book.Bid] != want) {
			t.Fatalf("from %v to %v: got %+v", before.Bids, after.Bids, samples)
		}
	}
}

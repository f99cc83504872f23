package impatience_test

import (
	"math"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/synth"
)

const bitstampDay = "bitstamp/2015-05-01.log.bz2"

var (
	chineseDays = []string{
		"china/sse_600519_20230201.csv.gz", "china/sse_600519_20230202.csv.gz",
		"china/szse_000333_20230201.csv.gz", "china/szse_000333_20230202.csv.gz",
	}
	bothSides = []book.Side{book.Bid, book.Ask}
	readDays  sync.Map
)

// must unwraps a result that a test has no reason to expect an error with.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// samplesOf returns the default samples of a real day, read once.
func samplesOf(tb testing.TB, name string) []book.Sample {
	tb.Helper()
	return samplesAt(tb, name, book.DefaultSampling().Levels)
}

// samplesAt is samplesOf with another number of levels.
func samplesAt(tb testing.TB, name string, levels int) []book.Sample {
	tb.Helper()
	key, sampling := [2]any{name, levels}, book.DefaultSampling()
	sampling.Levels = levels
	if samples, ok := readDays.Load(key); ok {
		return samples.([]book.Sample)
	}
	r := must(feed.Open(testfiles.Shared(tb, "data/"+name), feed.Options{}))
	defer func() { _ = r.Close() }()
	sampler := must(book.NewSampler(sampling))
	for r.Next() {
		if err := sampler.Add(r.Snapshot()); err != nil {
			tb.Fatal(err)
		}
	}
	samples, _, err := sampler.Finish()
	if err != nil || r.Err() != nil {
		tb.Fatal(err, r.Err())
	}
	readDays.Store(key, samples)
	return samples
}

// madeUpSamples returns two hours of a thin synthetic market.
func madeUpSamples(seed uint64) []book.Sample {
	m := synth.FDAX(seed)
	m.Close, m.Events = 10*time.Hour, 5000
	sampler := must(book.NewSampler(book.DefaultSampling()))
	for s := range m.Snapshots() {
		if err := sampler.Add(s); err != nil {
			panic(err)
		}
	}
	samples, _, _ := sampler.Finish()
	return samples
}

// wideSamples is madeUpSamples with all but the best quotes moved far out. As on
// Bitstamp, the book is then wide for its volatility, and the error has many minima.
func wideSamples(seed uint64) []book.Sample {
	samples := madeUpSamples(seed)
	rng := rand.New(rand.NewPCG(seed, 1))
	for i := range samples {
		samples[i].Snapshot = samples[i].Clone()
		for _, side := range bothSides {
			levels, extra := samples[i].Levels(side), 10+20*rng.Float64()
			for k := 1; k < len(levels); k++ {
				levels[k].Price += side.Sign() * extra
			}
		}
	}
	return samples
}

// eachDay runs a test on two synthetic days, and on those real days that are at hand.
func eachDay(t *testing.T, realDays []string, test func(t *testing.T, samples []book.Sample)) {
	t.Run("synthetic", func(t *testing.T) { test(t, madeUpSamples(5)) })
	t.Run("synthetic and wide", func(t *testing.T) { test(t, wideSamples(5)) })
	for _, day := range realDays {
		t.Run(day, func(t *testing.T) { test(t, samplesOf(t, day)) })
	}
}

func observeDefaults(samples []book.Sample) []impatience.Observation {
	return impatience.Observe(samples, book.Rule{}, 30)
}

// agrees reports whether two numbers are both missing, or within a tolerance
// relative to the second.
func agrees(got, want, tolerance float64) bool {
	return math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= tolerance*math.Abs(want)
}

// squaredGap is the paper's error term as it prints it, from logarithms.
func squaredGap(logA, logB float64) float64 {
	a, b := math.Exp(min(0, logA-logB)), math.Exp(min(0, logB-logA))
	gap := (a - b) / ((a + b) / 2)
	return gap * gap
}

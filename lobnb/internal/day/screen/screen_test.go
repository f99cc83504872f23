package screen

import (
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

func quote(i int, bid, ask float64, levels int) book.Snapshot {
	s := book.Snapshot{Time: book.Undated(time.Duration(i) * 100 * time.Millisecond)}
	for k := range levels {
		s.Bids = append(s.Bids, book.Level{Price: bid - float64(k), Size: 1})
		s.Asks = append(s.Asks, book.Level{Price: ask + float64(k), Size: 1})
	}
	return s
}

func TestEverySnapshotIsPassedOnInOrderOrCountedHoweverWildThePrices(t *testing.T) {
	prices := []float64{-5, 0, 1e-9, 99, 100, 101, 1000, 1e6, 1e308}
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		drop, wild := seed%2 == 0, rng.Float64()
		var in, out []book.Snapshot
		s := New(book.DefaultSampling(), drop, func(snap *book.Snapshot) error { out = append(out, snap.Clone()); return nil })
		for i := range rng.IntN(300) {
			snap := quote(i*int(seed), 100, 101, 2)
			if rng.Float64() < wild*wild {
				snap = quote(i*int(seed), prices[rng.IntN(len(prices))], prices[rng.IntN(len(prices))], 2)
				snap.Asks[0].Size = float64(rng.IntN(5))
			}
			in = append(in, snap)
			if err := s.Add(&snap); err != nil {
				t.Fatal(err)
			}
		}
		found, err := s.Finish()
		if err != nil || drop && len(out)+found.Spikes.Count != len(in) || !drop && !reflect.DeepEqual(in, out) {
			t.Errorf("seed %d: %d in, %d out, %d spikes, error %v", seed, len(in), len(out), found.Spikes.Count, err)
		}
	}
}

func BenchmarkScreen(b *testing.B) {
	s := New(book.DefaultSampling(), false, func(*book.Snapshot) error { return nil })
	books := [...]book.Snapshot{quote(0, 6000, 6001, 6), quote(0, 6000, 6001, 6), quote(0, 6000, 6002, 6)}
	for i := 0; b.Loop(); i++ {
		snap := books[i%len(books)]
		snap.Time = snap.Time.Add(time.Duration(i) * 100 * time.Millisecond)
		if err := s.Add(&snap); err != nil {
			b.Fatal(err)
		}
	}
}

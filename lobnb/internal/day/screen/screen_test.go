package screen

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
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
		var order []uint64
		s := New(Settings{Sampling: book.DefaultSampling(), Drop: drop}, func(e *book.Event) error {
			if order = append(order, e.ID); e.Action == book.Quote {
				out = append(out, e.Book.Clone())
			}
			return nil
		})
		for i := range rng.IntN(300) {
			snap := quote(i*int(seed), 100, 101, 2)
			if rng.Float64() < wild*wild {
				snap = quote(i*int(seed), prices[rng.IntN(len(prices))], prices[rng.IntN(len(prices))], 2)
				snap.Asks[0].Size = float64(rng.IntN(5))
			}
			in = append(in, snap)
			if err := errors.Join(s.Add(&book.Event{Action: book.Quote, Book: &snap, ID: uint64(2 * i)}), s.Add(&book.Event{Action: book.Trade, ID: uint64(2*i + 1)})); err != nil {
				t.Fatal(err)
			}
		}
		err := s.Finish()
		found := s.Take(0)
		if !slices.IsSorted(order) || len(order) != len(in)+len(out) {
			t.Errorf("seed %d: the trades have left their places among the quotes: %v", seed, order)
		}
		if err != nil || drop && len(out)+found.Spikes.Count != len(in) || !drop && !reflect.DeepEqual(in, out) {
			t.Errorf("seed %d: %d in, %d out, %d spikes, error %v", seed, len(in), len(out), found.Spikes.Count, err)
		}
	}
}

func BenchmarkScreen(b *testing.B) {
	s := New(Settings{Sampling: book.DefaultSampling()}, func(*book.Event) error { return nil })
	books := [...]book.Snapshot{quote(0, 6000, 6001, 6), quote(0, 6000, 6001, 6), quote(0, 6000, 6002, 6)}
	for i := 0; b.Loop(); i++ {
		snap := books[i%len(books)]
		snap.Time = snap.Time.Add(time.Duration(i) * 100 * time.Millisecond)
		if err := s.Add(&book.Event{Action: book.Quote, Book: &snap}); err != nil {
			b.Fatal(err)
		}
	}
}

package book_test

import (
	"errors"
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

// Whether a program runs out of address space depends on when garbage is collected, but what it asks for does not.
func TestRefusingTooManySamplesAllocatesLittleMoreThanThey(t *testing.T) {
	sampler, _ := book.NewSampler(book.Sampling{Step: time.Millisecond, Levels: 1, MaxPause: time.Hour})
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := errors.Join(sampler.Add(quote(0, 1, 9)), sampler.Add(quote(3000, 2, 9)))
	runtime.ReadMemStats(&after)
	ratio := float64(after.TotalAlloc-before.TotalAlloc) / float64(400_000*reflect.TypeFor[book.Sample]().Size())
	if !errors.Is(err, book.ErrTooManySamples) || ratio > 1.2 {
		t.Errorf("got %v, after allocating %.1f times the size of the samples", err, ratio)
	}
}

func TestLongDaysKeepEverySampleInOrder(t *testing.T) {
	const day = 86400
	sampler, _ := book.NewSampler(book.Sampling{Step: time.Second, Levels: 1, MaxPause: 48 * time.Hour})
	start := time.Date(2024, time.March, 11, 0, 0, 0, 0, time.UTC)
	for i, second := range []time.Duration{0, day + 9999} {
		s := quote(0, float64(1+i), 9)
		s.Time = start.Add(second * time.Second)
		if err := sampler.Add(s); err != nil {
			t.Fatal(err)
		}
	}
	first := sampler.TakeDate()
	second, _, err := sampler.Finish()
	if len(first) != day || len(second) != 10_000 || err != nil {
		t.Fatalf("got %d and %d samples, and %v", len(first), len(second), err)
	}
	for i, s := range append(first, second...) {
		if s.Time.Sub(start) != time.Duration(i)*time.Second || s.Session != 0 {
			t.Fatalf("sample %d is at %v, in session %d", i, s.Time, s.Session)
		}
	}
}

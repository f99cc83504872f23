//go:build unix

package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// eachTrial places trial orders in a file of every order. It takes the file, the step and the hours.
func eachTrial(args []string, use func(trial fill.Trial, step time.Duration)) {
	s := fill.DefaultSettings()
	s.Sampling.Step = lobnb.Must(time.ParseDuration(args[1]))
	s.Sampling.Hours = lobnb.Must(book.ParseHours(args[2]))
	r := lobnb.Must(feed.Open(args[0], feed.Options{Events: true, Levels: s.Sampling.Levels}))
	for trial, err := range fill.Trials(fill.Flow{Events: r.Events(), Detail: book.WithOrders}, s) {
		use(lobnb.Must(trial, err), s.Sampling.Step)
	}
	if err := r.Close(); err != nil {
		log.Fatal(err)
	}
}

// trials times the trial orders, and lists them in trials.csv. Its times are in
// nanoseconds since 1970, and 0 is no fill.
func trials(args []string) measurements {
	list := bytes.NewBufferString("placed,until,filled,price\n")
	eachTrial(args, func(trial fill.Trial, step time.Duration) {
		after := func(steps float64) int64 {
			if math.IsNaN(steps) {
				return 0
			}
			return trial.Time.UnixNano() + int64(math.Round(steps*float64(step)))
		}
		fmt.Fprintf(list, "%d,%d,%d,%v\n", after(0), after(trial.Watched), after(trial.Wait), trial.Price)
	})
	if err := os.WriteFile("trials.csv", list.Bytes(), 0o644); err != nil {
		log.Fatal(err)
	}
	return fastest(func() { eachTrial(args, func(fill.Trial, time.Duration) {}) })
}

// market writes the simulated market to a file, from midnight for some time.
func market(args []string) measurements {
	m := synth.InEquilibrium(1, 1)
	m.Open, m.Close = 0, lobnb.Must(time.ParseDuration(args[1]))
	file := lobnb.Must(os.Create(args[0]))
	if err := errors.Join(m.WriteMBO(file), file.Close()); err != nil {
		log.Fatal(err)
	}
	return nil
}

//go:build unix

// Command probe times one piece of lobnb's work for "make bench", and prints the
// measurements as JSON.
//
//	probe day|read|sample|dejd|replay|gunzip FILE
//	probe stock FILE SYMBOL
//	probe trials FILE STEP HOURS
//	probe market FILE DURATION
//	probe peg FILE clock|book VARIANTS HOURS [LIST]
//	probe discount
//	probe command PROGRAM [ARGUMENT…]
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"log"
	"math"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/kou"
)

type measurements map[string]float64

var probes = map[string]func(args []string) measurements{
	"read": func(args []string) measurements { return fastest(func() { lobnb.Must(lobnb.Open(args[0])) }) },
	"day": func(args []string) measurements {
		return fastest(func() {
			day := lobnb.Must(lobnb.Open(args[0]))
			lobnb.Must(day.FitGBM())
			lobnb.Must(day.FitDEJD())
		})
	},
	"dejd": func(args []string) measurements {
		day := lobnb.Must(lobnb.Open(args[0]))
		return fastest(func() { lobnb.Must(day.FitDEJD()) })
	},
	"stock": func(args []string) measurements {
		return fastest(func() { lobnb.Must(lobnb.Open(args[0], lobnb.Symbol(args[1]))) })
	},
	"gunzip":   gunzip,
	"sample":   sample,
	"replay":   replay,
	"discount": discount,
	"command":  command,
	"trials":   trials,
	"market":   market,
	"peg":      peg,
}

func main() {
	if len(os.Args) < 2 || probes[os.Args[1]] == nil {
		log.Fatal("this is a part of \"make bench\"")
	}
	if err := json.NewEncoder(os.Stdout).Encode(probes[os.Args[1]](os.Args[2:])); err != nil {
		log.Fatal(err)
	}
}

// fastest returns the wall and processor time of the quickest of several runs.
func fastest(work func()) measurements {
	const runs = 9
	best := measurements{"seconds": math.Inf(1)}
	for range runs {
		runtime.GC()
		start, used := time.Now(), processorSeconds()
		work()
		if seconds := time.Since(start).Seconds(); seconds < best["seconds"] {
			best = measurements{"seconds": seconds, "cpu": processorSeconds() - used}
		}
	}
	return best
}

func processorSeconds() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		log.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// sample times what is left of reading a file once its snapshots are in memory.
func sample(args []string) measurements {
	var held []book.Snapshot
	for s, err := range lobnb.Must(lobnb.Open(args[0])).Snapshots() {
		held = append(held, lobnb.Must(s, err).Clone())
	}
	all := func(yield func(book.Snapshot, error) bool) {
		for i := 0; i < len(held) && yield(held[i], nil); i++ {
		}
	}
	return fastest(func() { lobnb.Must(lobnb.FromSnapshots("memory", all)) })
}

// gunzip times decompression alone, by the library that lobnb uses.
func gunzip(args []string) measurements {
	return fastest(func() {
		file := lobnb.Must(os.Open(args[0]))
		defer func() { _ = file.Close() }()
		lobnb.Must(io.Copy(io.Discard, lobnb.Must(gzip.NewReader(file))))
	})
}

func replay(args []string) measurements {
	var snapshots int
	m := fastest(func() {
		r := lobnb.Must(feed.Open(args[0], feed.Options{}))
		for snapshots = 0; r.Next(); snapshots++ {
		}
		if err := errors.Join(r.Err(), r.Close()); err != nil {
			log.Fatal(err)
		}
	})
	m["snapshots"] = float64(snapshots)
	return m
}

// discount asks for the levels and rates that bench/measure/fits.py asks the baseline for.
func discount([]string) measurements {
	model := kou.Model{Drift: 1e-5, Sigma: 3e-4, Lambda: 2, P: 0.4, Eta1: 8000, Eta2: 9000}
	var sum float64
	result := testing.Benchmark(func(b *testing.B) {
		for b.Loop() {
			sum = 0
			for i := range 100 {
				sum += model.Discount((float64(i%10)-4.5)*1e-4, 0.05*float64(1+i))
			}
		}
	})
	return measurements{"seconds": result.T.Seconds() / float64(100*result.N), "allocations": float64(result.AllocsPerOp()) / 100, "sum": sum}
}

// command runs a program from this small process, because a child's peak memory
// starts from that of its parent.
func command(args []string) measurements {
	child, start := exec.Command(args[0], args[1:]...), time.Now()
	var messages bytes.Buffer
	child.Stderr = &messages
	if err := child.Run(); err != nil {
		log.Fatalf("%v: %v\n%s", child, err, &messages)
	}
	state := child.ProcessState
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	return measurements{"seconds": time.Since(start).Seconds(), "cpu": (state.UserTime() + state.SystemTime()).Seconds(), "bytes": peak}
}

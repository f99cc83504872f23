package main

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
)

// panel is the statistics of many days, by name.
type panel map[string]days

type days = []stats.DailyValue

// job is one day to analyse.
type job struct {
	stock, date string
	number      int // of the date among the stock's, from 0
	open        func() (evidence.Subject, error)
}

// slow are the analyses that take most of the time. They are run on two dates in a row out of every eight.
var slow = []string{"jumps", "models", "touch"}

// analyse runs, on all cores, the analyses that give some statistics. An analysis that fails on a day leaves it without values.
func analyse(jobs []job, statistics []string) (panel, error) {
	records, errs := make([]evidence.Record, len(jobs)), make([]error, len(jobs))
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	var running sync.WaitGroup
	for i, j := range jobs {
		cores <- struct{}{}
		running.Go(func() {
			records[i], errs[i] = j.run(statistics)
			<-cores
		})
	}
	running.Wait()
	p := panel{}
	for _, column := range evidence.Columns(records) {
		p[column.Name] = column.Days
	}
	return p, cmp.Or(errs...)
}

func (j job) run(statistics []string) (evidence.Record, error) {
	record := evidence.Record{Stock: j.stock, Date: j.date, Measured: map[string][]float64{}}
	open := sync.OnceValues(j.open)
	for _, a := range evidence.All {
		wanted := slices.ContainsFunc(a.Columns, func(name string) bool { return slices.Contains(statistics, name) })
		if !wanted || slices.Contains(slow, a.Name) && j.number%8 >= 2 {
			continue
		}
		day, err := open()
		if err != nil {
			return record, err
		}
		record.Measured[a.Name], _, _ = a.Measure(day)
	}
	return record, nil
}

// simulate analyses so many stocks and dates of a control. Its days are independent, and its dates only put them in order.
func (m *market) simulate(stocks, dates int, statistics []string) (panel, error) {
	var jobs []job
	for stock := range stocks {
		for date := range dates {
			open := func() (evidence.Subject, error) { return m.day(stock, date) }
			jobs = append(jobs, job{fmt.Sprint(stock), fmt.Sprintf("%03d", date), date, open})
		}
	}
	return analyse(jobs, statistics)
}

// controlSize is how many stocks and dates a control has. A market of orders has one date, like most of the real ones.
func (m *market) controlSize() (stocks, dates int) {
	if m.orders {
		return 20, 1
	}
	return 10, 40
}

// controls simulates every market that the tests name.
func controls(tests []test) (map[*market]panel, error) {
	statistics := map[*market][]string{}
	for _, t := range tests {
		statistics[t.negative] = append(statistics[t.negative], t.statistic)
		statistics[t.positive] = append(statistics[t.positive], t.statistic)
	}
	delete(statistics, nil)
	panels := map[*market]panel{}
	for m, wanted := range statistics {
		stocks, dates := m.controlSize()
		p, err := m.simulate(stocks, dates, wanted)
		if err != nil {
			return nil, err
		}
		panels[m] = p
	}
	return panels, nil
}

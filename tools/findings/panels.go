package main

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb"
)

// day is one stock on one date.
type day struct {
	stock, date string
	number      int // of the date among the stock's, from 0
	data        *lobnb.Day
}

// value is a statistic of one day.
type value struct {
	stock, date string
	x           float64
}

// panel is the statistics of many days.
type panel struct {
	names  []string // in the order of a study's columns
	values map[string][]value
}

// analyses are in the order of a study's columns. The last two are for the order-by-order days.
var analyses = strings.Fields("smoothness power-law start sides regressions book jumps models touch future impatience fills")

var ofBooks, ofOrders = analyses[:10], analyses[10:]

// slow are the analyses that take most of the time. They are run on two dates in a row out of every eight.
var slow = []string{"jumps", "models", "touch"}

// analyse runs some analyses on the days.
func analyse(days []day, wanted ...string) (panel, error) {
	p := panel{values: map[string][]value{}}
	for _, name := range wanted {
		// An analysis may compare its days, so each pair of dates is run apart, as is a day of no panel.
		groups := map[int][]day{}
		for i, d := range days {
			switch {
			case d.date == "":
				groups[i] = []day{d}
			case !slices.Contains(slow, name):
				groups[0] = append(groups[0], d)
			case d.number%8 < 2:
				groups[d.number/8] = append(groups[d.number/8], d)
			}
		}
		for _, k := range slices.Sorted(maps.Keys(groups)) {
			if err := p.run(name, groups[k]); err != nil {
				return p, err
			}
		}
	}
	return p, nil
}

func (p *panel) run(analysis string, days []day) error {
	var data []*lobnb.Day
	for _, d := range days {
		data = append(data, d.data)
	}
	table := lobnb.AnalyzeDays(data, analysis).Drop([]string{"source", "date", "symbol", "warnings"})
	for _, name := range table.Names() {
		for i, x := range table.Col(name).Float() {
			p.add(name, value{days[i].stock, days[i].date, x})
		}
	}
	return table.Err
}

func (p *panel) add(statistic string, v value) {
	if p.values[statistic] == nil {
		p.names = append(p.names, statistic)
	}
	p.values[statistic] = append(p.values[statistic], v)
}

// pooled is a row of lobnb.Pool.
type pooled struct {
	mean, low, high, stdErr float64
	days, stocks, dates     int
}

func pool(statistic string, values []value) pooled {
	table := lobnb.NewTable("source", "date", "symbol", statistic)
	// A last day without a value changes nothing, and gives even an empty table its types.
	for _, v := range append(slices.Clip(values), value{x: math.NaN()}) {
		table.Add(v.stock, v.date, "", v.x)
	}
	row := lobnb.Pool(table.Frame())
	cell := func(name string) float64 { return row.Col(name).Float()[0] }
	return pooled{cell("mean"), cell("low"), cell("high"), cell("std_err"), int(cell("days")), int(cell("stocks")), int(cell("dates"))}
}

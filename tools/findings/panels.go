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
	values map[string][]value
}

// These are the analyses of any book, of the order-by-order days, and of the stocks that check the drift.
var (
	ofBooks  = strings.Fields("smoothness power-law start sides regressions book jumps depths models touch future drift-short drift-skill drift-in-model")
	ofOrders = strings.Fields("impatience fills")
	ofUnseen = strings.Fields("drift-short drift-skill drift-alone")
)

// ownAnalysis is one that a study lacks. It is given one stock's days, in order.
type ownAnalysis func(stock []day, record func(d day, statistic string, x float64)) error

var ownAnalyses = map[string]ownAnalysis{
	"depths": byDepth, "drift-short": driftSkill(shortHorizons), "drift-skill": driftSkill(testedHorizons),
	"drift-alone": driftAlone, "drift-in-model": driftInModel,
}

// slow are the analyses that take most of the time. They are run on two dates in a row out of every eight.
var slow = []string{"jumps", "depths", "models", "touch"}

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
	if own := ownAnalyses[analysis]; own != nil {
		return p.runOwn(own, days)
	}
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

func (p *panel) runOwn(analysis ownAnalysis, days []day) error {
	for len(days) > 0 {
		n := 1
		for n < len(days) && days[n].stock == days[0].stock {
			n++
		}
		if err := analysis(days[:n], func(d day, statistic string, x float64) { p.add(statistic, value{d.stock, d.date, x}) }); err != nil {
			return err
		}
		days = days[n:]
	}
	return nil
}

func (p *panel) add(statistic string, v value) {
	p.values[statistic] = append(p.values[statistic], v)
}

// of returns a statistic of a stock's first day that has it, or NaN.
func (p panel) of(stock, statistic string) float64 {
	if i := slices.IndexFunc(p.values[statistic], func(v value) bool { return v.stock == stock }); i >= 0 {
		return p.values[statistic][i].x
	}
	return math.NaN()
}

// pooled is a row of lobnb.PoolAgainst.
type pooled struct {
	mean, low, high, p float64
	days               int
}

func pool(statistic string, values []value) pooled { return poolAgainst(statistic, values, 0) }

func poolAgainst(statistic string, values []value, threshold float64) pooled {
	table := lobnb.NewTable("source", "date", "symbol", statistic)
	// A last day without a value changes nothing, and gives even an empty table its types.
	for _, v := range append(slices.Clip(values), value{x: math.NaN()}) {
		table.Add(v.stock, v.date, "", v.x)
	}
	row := lobnb.PoolAgainst(table.Frame(), threshold)
	cell := func(name string) float64 { return row.Col(name).Float()[0] }
	return pooled{cell("mean"), cell("low"), cell("high"), cell("p_value"), int(cell("days"))}
}

// meansByStock leaves out the stocks that have no value.
func meansByStock(all []value) (means []float64) {
	byStock := map[string][]value{}
	for _, v := range all {
		byStock[v.stock] = append(byStock[v.stock], v)
	}
	for _, stock := range slices.Sorted(maps.Keys(byStock)) {
		if p := pool("mean", byStock[stock]); p.days > 0 {
			means = append(means, p.mean)
		}
	}
	return means
}

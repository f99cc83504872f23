// Command findings runs the tests of protocol.go on real and simulated days, and remakes the tables and figures of
// docs/findings.md. That page says how to get the data.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"slices"
)

func main() {
	stocks := flag.String("stocks", "", "the `folder` of the ten stocks, with one file for each (required)")
	folder := flag.String("days", "", "a `folder` in which to look for the other real days, before the catalogue")
	page := flag.String("page", "docs/findings.md", "the `file` to rewrite; the figures go to images/ beside it")
	flag.Parse()
	if *stocks == "" || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*stocks, *folder, *page); err != nil {
		fmt.Fprintln(os.Stderr, "findings:", err)
		os.Exit(1)
	}
}

func run(stocks, folder, page string) error {
	// Whatever can be missing is looked for before the long work.
	text, errPage := os.ReadFile(page)
	ofStocks, errStocks := stockDays(stocks)
	if err := cmp.Or(errPage, errStocks); err != nil {
		return err
	}
	orders, errOrders := namedDays(orderDays, folder)
	others, errOthers := namedDays(otherDays, folder)
	if err := cmp.Or(errOrders, errOthers); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "Analysing %d real days, and then the controls. That takes some minutes.\n", len(ofStocks)+len(orders)+len(others))
	var r results
	var errs [4]error
	r.stocks, errs[0] = analyse(ofStocks, ofBooks...)
	r.orders, errs[1] = analyse(orders, ofOrders...)
	r.others, errs[2] = analyse(others, ofBooks...)
	r.controls, errs[3] = controls()
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	return r.publish(page, string(text))
}

// results are all the statistics of a run.
type results struct {
	stocks, orders, others panel
	controls               map[*market]panel
}

// real returns a statistic of the days on which it is tested.
func (r results) real(statistic string) []value {
	return slices.Concat(r.stocks.values[statistic], r.orders.values[statistic])
}

func (r results) outcomes() (outcomes []outcome) {
	for _, t := range protocol {
		in := func(m *market) finding { return t.find(r.controls[m].values[t.statistic]) }
		outcomes = append(outcomes, outcome{t, t.find(r.real(t.statistic)), in(t.negative), in(t.positive)})
	}
	correct(outcomes)
	return outcomes
}

// Command findings runs the tests of protocol.go on real and simulated days, and remakes the tables and figures of
// docs/results/findings.md. That page says how to get the data.
package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
)

func main() {
	stocks := flag.String("stocks", "", "the `folder` of the ten stocks, with one file for each (required)")
	folder := flag.String("days", "", "a `folder` in which to look for the other real days, before the catalogue")
	page := flag.String("page", "docs/results/findings.md", "the `file` to rewrite; the figures go to images/ beside it")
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
	local, errLocal := daysIn(folder)
	if err := cmp.Or(errOrders, errOthers, errLocal); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "Analysing %d real days, and then the controls. That takes some minutes.\n", len(ofStocks)+len(orders)+len(others)+len(local))
	var r results
	var errs [6]error
	r.stocks, errs[0] = analyse(ofStocks, ofBooks...)
	r.orders, errs[1] = analyse(orders, ofOrders...)
	r.others, errs[2] = analyse(others, ofBooks...)
	r.unseen, errs[3] = analyse(unseenStocks(others, orders), ofUnseen...)
	r.local, errs[4] = analyse(local, "drift-short", "drift-skill")
	r.controls, errs[5] = controls(ofStocks)
	if err := cmp.Or(errs[:]...); err != nil {
		return err
	}
	return r.publish(page, string(text))
}

// results are all the statistics of a run.
type results struct {
	stocks, orders, others, unseen, local panel
	controls                              map[*market]panel
}

// real returns a statistic of the days on which it is tested.
func (r results) real(statistic string) []value {
	for _, p := range []panel{r.stocks, r.orders, r.unseen} {
		if values := p.values[statistic]; values != nil {
			return values
		}
	}
	return nil
}

func (r results) outcomes() (outcomes []outcome) {
	for _, t := range protocol {
		o := outcome{test: t, real: t.find(r.real(t.statistic)), in: map[*market]finding{}}
		for _, m := range t.controls() {
			o.in[m] = t.find(r.controls[m].values[t.statistic])
		}
		outcomes = append(outcomes, o)
	}
	correct(outcomes)
	return outcomes
}

package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// publish saves the figures, and then the page's text with new tables. The words around those stay as they are.
func (r results) publish(page, text string) (err error) {
	outcomes := r.outcomes()
	tables := map[string]string{
		"verdicts": verdictTable(outcomes), "horizons": r.horizonTable(), "depths": r.depthTable(), "means": r.meanTable(), "others": r.otherTable(),
	}
	for name, table := range tables {
		if text, err = replaceBlock(text, name, table); err != nil {
			return fmt.Errorf("%s: %w", page, err)
		}
	}
	for name, figure := range figures(outcomes) {
		if err := figure.Save(filepath.Join(filepath.Dir(page), "images", "findings-"+name+".png")); err != nil {
			return err
		}
	}
	if err := os.WriteFile(page+".new", []byte(text), 0o666); err != nil {
		return err
	}
	return os.Rename(page+".new", page)
}

// replaceBlock replaces what lies between the comments <!-- NAME --> and <!-- end -->.
func replaceBlock(text, name, block string) (string, error) {
	start, end := "<!-- "+name+" -->\n", "<!-- end -->"
	before, rest, _ := strings.Cut(text, start)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return "", fmt.Errorf("it has no place for the table of %s, from %q to %q", name, start, end)
	}
	return before + start + block + end + after, nil
}

func verdictTable(outcomes []outcome) string {
	rows := [][]string{{"test", "claim", "verdict", "the effect looked for", "real days", "stocks for the claim", "negative controls", "positive control"}}
	for i, o := range outcomes {
		var negatives []string
		for _, m := range o.negatives {
			negatives = append(negatives, o.controlCell(m))
		}
		condition := [...]string{above: " above ", below: " below ", outside: " outside ±"}[o.effect] + number(o.threshold)
		agreeing, stocks := o.stocksForTheClaim()
		rows = append(rows, []string{
			strconv.Itoa(i + 1), fmt.Sprintf("[%s](#%s)", o.claim, o.figure), "**" + o.verdict() + "**", o.about + condition,
			interval(o.real.pooled, o.thresholds()...) + ", " + pValue(o.real.p), fmt.Sprintf("%d of %d", agreeing, stocks),
			strings.Join(negatives, ", "), o.controlCell(o.positive),
		})
	}
	return markdown(rows)
}

func pValue(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return "p = " + number(p, level)
}

// controlCell gives the mean in a control, in bold if the control fails.
func (o outcome) controlCell(m *market) string {
	if m == nil {
		return ""
	}
	cell := m.name + " " + number(math.Round(o.in[m].mean*1e4)/1e4+0) // Adding 0 turns −0 into 0.
	if !o.passes(m) {
		return "**" + cell + "**"
	}
	return cell
}

// quoted are the statistics that are not tested, and that the page's words rest on.
var quoted = strings.Fields(`side_gap_with_drift change_t has_jumps_one_sigma flattened_regime change_gbm change_kou change_hyper change_regime
	touch_gain_no_drift variance_gain_past measured_r utility_kept
	drift_over_half_spread touch_brier_of_paper touch_drift_gain_over_paper steadiness_drift_gain_over_paper gap_drift_gain_over_paper`)

func (r results) meanTable() string {
	rows := [][]string{{"statistic", "real days"}}
	for _, name := range quoted {
		rows = append(rows, []string{"`" + name + "`", interval(pool(name, r.real(name)))})
	}
	return markdown(rows)
}

// horizonTable has the drift's R² at each horizon, and that of past returns alone.
func (r results) horizonTable() string {
	rows := [][]string{{"R² of the book (and of past returns)"}}
	for _, h := range horizons {
		rows[0] = append(rows[0], fmt.Sprintf("%g s", h.Seconds()))
	}
	add := func(name string, of func(statistic string) float64) {
		row := []string{name}
		for _, h := range horizons {
			cell := fmt.Sprintf("%.3f (%.3f)", of(atHorizon("drift_r2", h)), of(atHorizon("past_r2", h)))
			if strings.Contains(cell, "NaN") {
				cell = ""
			}
			row = append(row, strings.NewReplacer("-0.000", "0", "0.000", "0", "-", "−").Replace(cell))
		}
		rows = append(rows, row)
	}
	add("the ten stocks", func(s string) float64 { return pool(s, r.stocks.values[s]).mean })
	add("seven other Chinese stocks", func(s string) float64 { return pool(s, r.unseen.values[s]).mean })
	for _, p := range []panel{r.others, r.local} {
		for _, v := range p.values[atHorizon("drift_r2", horizons[0])] {
			if chineseCode(v.stock) == "" {
				add(v.stock, func(s string) float64 { return p.of(v.stock, s) })
			}
		}
	}
	return markdown(rows)
}

// depthTable has the book's mean jump over the price's, at each depth. For several days it is their geometric mean.
func (r results) depthTable() string {
	rows := [][]string{{"the book's jump over the price's, with so many levels a side"}, {"the ten stocks"}}
	for _, n := range depths {
		p := pool(atDepth(n), r.real(atDepth(n)))
		p.mean, p.low, p.high = math.Exp(p.mean), math.Exp(p.low), math.Exp(p.high)
		rows[0], rows[1] = append(rows[0], strconv.Itoa(n)), append(rows[1], interval(p, 1))
	}
	for _, first := range r.others.values[atDepth(depths[0])] {
		row := []string{first.stock}
		for _, n := range depths {
			row = append(row, number(math.Exp(r.others.of(first.stock, atDepth(n)))))
		}
		rows = append(rows, row)
	}
	return markdown(rows)
}

func (t test) hasOwnTable() bool {
	return t.analysis == "drift-skill" || t.statistic == "book_jump_ratio"
}

// otherTable has the tested statistics of the days that belong to no panel.
func (r results) otherTable() string {
	rows := [][]string{{"test"}}
	for _, v := range r.others.values[protocol[0].statistic] {
		rows[0] = append(rows[0], v.stock)
	}
	for i, t := range protocol {
		row, days := []string{fmt.Sprintf("%d. `%s`", i+1, t.statistic)}, r.others.values[t.statistic]
		for _, v := range days {
			row = append(row, number(v.x))
		}
		if pool(t.statistic, days).days > 0 && !t.hasOwnTable() {
			rows = append(rows, row)
		}
	}
	return markdown(rows)
}

func markdown(rows [][]string) string {
	var b strings.Builder
	for _, row := range slices.Insert(rows, 1, slices.Repeat([]string{"---"}, len(rows[0]))) {
		b.WriteString("| " + strings.Join(row, " | ") + " |\n")
	}
	return b.String()
}

func interval(p pooled, thresholds ...float64) string {
	if p.days == 0 {
		return ""
	}
	return fmt.Sprintf("%s (%s to %s)", number(p.mean), number(p.low, thresholds...), number(p.high, thresholds...))
}

// number gives two significant digits without an exponent, and nothing for NaN.
// It gives more if two would hide on which side of a threshold the number lies.
func number(x float64, thresholds ...float64) string {
	if math.IsNaN(x) {
		return ""
	}
	digits := 2
	for slices.ContainsFunc(thresholds, func(t float64) bool { return cmp.Compare(rounded(x, digits), rounded(t, 2)) != cmp.Compare(x, t) }) && digits < 6 {
		digits++
	}
	return strings.Replace(strconv.FormatFloat(rounded(x, digits), 'f', -1, 64), "-", "−", 1)
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

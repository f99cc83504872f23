package main

import (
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
	for name, table := range map[string]string{"verdicts": verdictTable(outcomes), "means": r.meanTable(), "others": r.otherTable()} {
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
	rows := [][]string{{"test", "claim", "question", "real days", "negative control", "positive control", "verdict"}}
	counts := map[string]int{}
	for i, o := range outcomes {
		positive := "none"
		if o.positive != nil {
			positive = controlCell(o.positive, o.inPositive, o.positivePasses())
		}
		condition := [...]string{above: "above ", below: "below ", outside: "outside ±"}[o.effect] + number(o.threshold)
		rows = append(rows, []string{
			strconv.Itoa(i + 1), fmt.Sprintf("[%s](#%s)", o.claim, o.figure), fmt.Sprintf("Is %s %s?", o.about, condition),
			interval(o.real.pooled) + ", " + pValue(o.real.p),
			controlCell(o.negative, o.inNegative, o.negativePasses()), positive, "**" + o.verdict() + "**",
		})
		counts[o.verdict()]++
	}
	const tally = "\nThese are all %d tests that were run. The claim holds in %d, is not refuted in %d, is not shown in %d, and fails in %d.\n" +
		"The other %d cannot tell.\n"
	return markdown(rows) + fmt.Sprintf(tally,
		len(outcomes), counts["holds"], counts["not refuted"], counts["not shown"], counts["fails"], counts["cannot tell"])
}

func pValue(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	return "p = " + number(p)
}

func controlCell(m *market, f finding, passes bool) string {
	if passes {
		return fmt.Sprintf("%s: %s, passes", m.name, number(f.mean))
	}
	return fmt.Sprintf("%s: %s, **fails**", m.name, number(f.mean))
}

// meanTable has every statistic that was measured and not tested.
func (r results) meanTable() string {
	rows := [][]string{{"statistic", "real days", "number of days", "plain market"}}
	for _, name := range slices.Concat(r.stocks.names, r.orders.names) {
		tested := slices.ContainsFunc(protocol, func(t test) bool { return t.statistic == name })
		// The mean of an interval's end or of a p-value says nothing, and U is in each stock's own units.
		detail := strings.HasPrefix(name, "measured_") && name != "measured_r"
		p, inPlain := pool(name, r.real(name)), pool(name, r.controls[plain].values[name])
		if !tested && !detail && p.days > 0 {
			rows = append(rows, []string{"`" + name + "`", interval(p), strconv.Itoa(p.days), interval(inPlain)})
		}
	}
	return markdown(rows)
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
		if pool(t.statistic, days).days > 0 {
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

func interval(p pooled) string {
	if p.days == 0 {
		return ""
	}
	return fmt.Sprintf("%s (%s to %s)", number(p.mean), number(p.low), number(p.high))
}

// number gives two significant digits without an exponent, and nothing for NaN.
func number(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 2, 64), 64)
	return strings.Replace(strconv.FormatFloat(rounded, 'f', -1, 64), "-", "−", 1)
}

package lobnb

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/cell"
)

// grid is a dataframe as the text of its cells, cut to a readable length.
type grid struct {
	rows    [][]string // the first is the header
	numeric []bool
	note    string
}

func newGrid(frame dataframe.DataFrame) grid {
	const maxRows, ends, elided = 60, 5, -1
	n := frame.Nrow()
	var shown []int
	for i := 0; i < n; i++ {
		if shown = append(shown, i); n > maxRows && i == ends-1 {
			shown, i = append(shown, elided), n-ends-1
		}
	}
	g := grid{rows: [][]string{frame.Names()}}
	if n > maxRows {
		g.note = fmt.Sprintf("%d rows × %d columns", n, frame.Ncol())
	}
	for range shown {
		g.rows = append(g.rows, make([]string, frame.Ncol()))
	}
	for j, kind := range frame.Types() {
		g.numeric = append(g.numeric, kind == series.Float || kind == series.Int)
		format := numberFormat(collect(shown, func(i int) float64 { return frame.Elem(max(i, 0), j).Float() }))
		for row, i := range shown {
			text := &g.rows[row+1][j]
			switch {
			case i == elided:
				*text = "…"
			case frame.Elem(i, j).IsNA():
			case kind == series.Float:
				*text = format(frame.Elem(i, j).Float())
			default:
				*text = frame.Elem(i, j).String()
			}
		}
	}
	return g
}

// numberFormat returns how to show the numbers of a column: whole if they are all
// short decimals, like prices, and otherwise to four significant digits, or up to
// eight if it takes those to tell them apart.
func numberFormat(values []float64) func(float64) string {
	values = slices.DeleteFunc(values, math.IsNaN)
	if !slices.ContainsFunc(values, func(v float64) bool { return !isShort(v) }) {
		return func(v float64) string { return strconv.FormatFloat(v, 'g', 9, 64) }
	}
	digits := 4
	if lo, hi := slices.Min(values), slices.Max(values); (hi-lo)/max(-lo, hi) > 1e-7 {
		digits = min(8, max(4, 3+int(math.Log10(max(-lo, hi)/(hi-lo)))))
	}
	return func(v float64) string {
		switch size := math.Abs(v); {
		case v == 0:
			return "0"
		case size >= 1e-4 && size < 1e9:
			return strconv.FormatFloat(v, 'f', max(0, digits-1-int(math.Floor(math.Log10(size)+1e-9))), 64)
		}
		return strconv.FormatFloat(v, 'e', digits-1, 64)
	}
}

// isShort reports whether v is, but for rounding, a decimal of at most nine digits.
func isShort(v float64) bool {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 8, 64), 64)
	return !(math.Abs(short-v) > 1e-13*math.Abs(v))
}

// html leaves colours and rules to Jupyter's own style, which follows its theme.
func (g grid) html() string {
	var b strings.Builder
	b.WriteString(`<div style="overflow-x:auto"><table style="white-space:nowrap;margin-left:0">`)
	for i, row := range g.rows {
		tag := "td"
		if i == 0 {
			tag = "th"
			b.WriteString("<thead>")
		}
		b.WriteString("\n<tr>")
		for j, text := range row {
			style := ` style="text-align:left"`
			if g.numeric[j] {
				style = ""
			} else if len(text) > 60 {
				style = ` style="text-align:left;white-space:normal"`
			}
			fmt.Fprintf(&b, "<%s%s>%s</%[1]s>", tag, style, cell.Escape(text))
		}
		b.WriteString("</tr>")
		if i == 0 {
			b.WriteString("</thead><tbody>")
		}
	}
	b.WriteString("</tbody></table></div>")
	if g.note != "" {
		b.WriteString("<small>" + g.note + "</small>")
	}
	return b.String()
}

func (g grid) text() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range g.rows {
		_, _ = fmt.Fprintln(w, strings.Join(collect(row, printable), "\t"))
	}
	_ = w.Flush()
	lines := collect(strings.Split(b.String()+g.note, "\n"), func(line string) string { return strings.TrimRight(line, " ") })
	return strings.TrimRight(strings.Join(lines, "\n"), "\n")
}

// printable blanks the control characters with which text could drive a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

package display

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Text returns a dataframe as aligned text. Of a long one it has only the ends.
func Text(frame dataframe.DataFrame) string { return newGrid(frame).text() }

// grid is a dataframe as the text of its cells, cut to a readable length.
type grid struct {
	rows    [][]string // the first is the header
	numeric []bool
	note    string
}

func newGrid(frame dataframe.DataFrame) grid {
	shown, note := chooseRows(frame)
	g := grid{rows: [][]string{frame.Names()}, note: note}
	for range shown {
		g.rows = append(g.rows, make([]string, frame.Ncol()))
	}
	for j, kind := range frame.Types() {
		g.numeric = append(g.numeric, kind == series.Float || kind == series.Int)
		format := tablefile.NumberFormat(generic.Map(shown, func(i int) float64 { return frame.Elem(max(i, 0), j).Float() }))
		for row, i := range shown {
			text := &g.rows[row+1][j]
			switch {
			case i == elided:
				*text = "…"
			case frame.Elem(i, j).IsNA():
			case kind == series.Float:
				*text = format(frame.Elem(i, j).Float())
			default:
				*text = shorten(frame.Elem(i, j).String())
			}
		}
	}
	return g
}

// shorten rounds a number that stands among text with all its digits, as a column of numbers would be.
// It leaves alone the seconds since 1970, in which the last digits matter most.
func shorten(text string) string {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || len(text) < 15 || !strings.Contains(text, ".") || math.Abs(v) >= 1e9 && !strings.Contains(text, "e") {
		return text
	}
	return tablefile.NumberFormat([]float64{v})(v)
}

// html leaves colours and rules to Jupyter's own style, which follows its theme.
func (g grid) html() string {
	var b strings.Builder
	b.WriteString(`<div style="overflow-x:auto"><table style="margin-left:0">`)
	for i, row := range g.rows {
		tag := "td"
		if i == 0 {
			tag = "th"
			b.WriteString("<thead>")
		}
		b.WriteString("\n<tr>")
		for j, text := range row {
			// JupyterLab sets white-space on each cell, so the table's own would not be inherited.
			style := "text-align:left;white-space:nowrap"
			if g.numeric[j] {
				style = "white-space:nowrap"
			} else if len(text) > 60 {
				style = "text-align:left;min-width:24em"
			}
			fmt.Fprintf(&b, `<%s style="%s">%s</%[1]s>`, tag, style, cell.Escape(text))
		}
		b.WriteString("</tr>")
		if i == 0 {
			b.WriteString("</thead><tbody>")
		}
	}
	b.WriteString("</tbody></table></div>")
	if g.note != "" {
		b.WriteString("<small>" + cell.Escape(g.note) + "</small>")
	}
	return b.String()
}

func (g grid) text() string {
	var b strings.Builder
	w := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	for _, row := range g.rows {
		_, _ = fmt.Fprintln(w, strings.Join(generic.Map(row, printable), "\t"))
	}
	_ = w.Flush()
	lines := generic.Map(strings.Split(b.String()+g.note, "\n"), func(line string) string { return strings.TrimRight(line, " ") })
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

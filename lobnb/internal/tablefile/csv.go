package tablefile

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
)

// WriteCSV writes a dataframe with a header. It keeps every digit, leaves a missing value
// empty, and puts an apostrophe before text that a spreadsheet would run as a formula.
func WriteCSV(w io.Writer, frame dataframe.DataFrame) error { return writeCSV(w, frame, escapeFormula) }

// WriteVerbatim is WriteCSV without the apostrophes, for text that only a program will read.
func WriteVerbatim(w io.Writer, frame dataframe.DataFrame) error {
	return writeCSV(w, frame, func(text string) string { return text })
}

func writeCSV(w io.Writer, frame dataframe.DataFrame, escape func(string) string) error {
	return (&csvWriter{w: w, escape: escape}).WriteFrame(frame)
}

type csvWriter struct {
	w        io.Writer
	escape   func(string) string
	decimals lateDecimals // nil until the header is written
	// fractional names columns that may have their first decimals after the first frame.
	fractional []string
}

func (c *csvWriter) Close(Remarks) error { return nil }

func (c *csvWriter) WriteFrame(frame dataframe.DataFrame) (err error) {
	if err := Err(frame); err != nil {
		return err
	}
	out := bufio.NewWriterSize(c.w, 1<<16)
	if c.decimals == nil {
		c.decimals = make(lateDecimals, frame.Ncol())
		for j, kind := range frame.Types() {
			for i := 0; kind == series.Float && i < frame.Nrow() && c.decimals[j] == 0; i++ {
				c.decimals.see(i, j, frame.Elem(i, j).Float())
			}
			if slices.Contains(c.fractional, frame.Names()[j]) {
				c.decimals.see(frame.Nrow(), j, 0.5)
			}
		}
		_, err = out.Write(appendRow(nil, frame.Names(), c.escape))
	}
	var line []byte
	for i := 0; i < frame.Nrow() && err == nil; i++ {
		line = line[:0]
		for j := range frame.Ncol() {
			if j > 0 {
				line = append(line, ',')
			}
			switch cell := frame.Elem(i, j); {
			case cell.IsNA():
			case cell.Type() == series.Float:
				line = c.decimals.appendFloat(line, j, cell.Float())
			case cell.Type() == series.String:
				line = appendText(line, c.escape(cell.String()))
			default:
				line = append(line, cell.String()...)
			}
		}
		line = append(line, '\n')
		_, err = out.Write(line)
	}
	return out.Flush()
}

// WriteRow writes one line of a table that is too long to hold, as WriteCSV would.
func WriteRow[Cell any](w io.Writer, cells []Cell) error {
	_, err := w.Write(appendRow(nil, cells, escapeFormula))
	return err
}

func appendRow[Cell any](line []byte, cells []Cell, escape func(string) string) []byte {
	for j, cell := range cells {
		if j > 0 {
			line = append(line, ',')
		}
		if v, ok := any(cell).(float64); ok {
			line = appendFloat(line, v)
		} else {
			line = appendText(line, escape(fmt.Sprint(cell)))
		}
	}
	return append(line, '\n')
}

func appendText(line []byte, text string) []byte {
	// A spreadsheet may split on a semicolon or tab as well.
	if strings.ContainsAny(text, ",;\t\"\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(line, text...)
}

var negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?(e[-+]\d+)?$`)

func escapeFormula(text string) string {
	if strings.HasPrefix(text, "-") && negativeNumber.MatchString(text) {
		return text // as in a column that mixes numbers with words
	}
	if start := strings.TrimLeft(text, " \t\r\n"); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
		return "'" + text
	}
	return text
}

// appendFloat appends the shortest text that reads back as v, and nothing for NaN.
func appendFloat(line []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return line
	case size < 1e15 && v == math.Trunc(v):
		return strconv.AppendInt(line, int64(v), 10)
	case size >= 1e-4 && size < 1e21:
		return strconv.AppendFloat(line, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(line, v, 'e', -1, 64)
}

// lateDecimals holds, for each column, the row of its first number with
// decimals, from 1. polars takes a column whose first 100 rows are whole numbers
// for integers, and then fails, so such a column starts with 6000.0 for 6000.
type lateDecimals []int

func (d lateDecimals) see(row, column int, v float64) {
	if d[column] == 0 && v != math.Trunc(v) && !math.IsNaN(v) {
		d[column] = row + 1
	}
}

func (d lateDecimals) appendFloat(line []byte, column int, v float64) []byte {
	const rowsThatPolarsLooksAt = 100
	line = appendFloat(line, v)
	if d[column] > rowsThatPolarsLooksAt && v == math.Trunc(v) && math.Abs(v) < 1e15 {
		d[column] = 1 // once is enough
		return append(line, ".0"...)
	}
	return line
}

package lobnb

import (
	"bufio"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
)

// WriteCSV writes a dataframe with a header. Unlike gota's own writer it keeps
// every digit of a float, and leaves a missing value empty. Text that a
// spreadsheet would run as a formula gets an apostrophe before it.
func WriteCSV(w io.Writer, frame dataframe.DataFrame) error {
	if frame.Err != nil {
		return frameError(frame)
	}
	return writeCSV(w, frame, inertText)
}

func writeCSV(w io.Writer, frame dataframe.DataFrame, guard func(string) string) error {
	out := bufio.NewWriterSize(w, 1<<16)
	_, err := out.Write(appendCSVHeader(nil, frame.Names(), guard))
	var line []byte
	decimals := make(lateDecimals, frame.Ncol())
	for j, kind := range frame.Types() {
		for i := 0; kind == series.Float && i < frame.Nrow() && decimals[j] == 0; i++ {
			decimals.see(i, j, frame.Elem(i, j).Float())
		}
	}
	for i := 0; i < frame.Nrow() && err == nil; i++ {
		line = line[:0]
		for j := range frame.Ncol() {
			if j > 0 {
				line = append(line, ',')
			}
			switch cell := frame.Elem(i, j); {
			case cell.IsNA():
			case cell.Type() == series.Float:
				line = decimals.appendFloat(line, j, cell.Float())
			case cell.Type() == series.String:
				line = appendCSVText(line, guard(cell.String()))
			default:
				line = append(line, cell.String()...)
			}
		}
		line = append(line, '\n')
		_, err = out.Write(line)
	}
	return out.Flush()
}

func appendCSVHeader(line []byte, names []string, guard func(string) string) []byte {
	for j, name := range names {
		if j > 0 {
			line = append(line, ',')
		}
		line = appendCSVText(line, guard(name))
	}
	return append(line, '\n')
}

func appendCSVText(line []byte, text string) []byte {
	// A spreadsheet may split on a semicolon or tab as well.
	if strings.ContainsAny(text, ",;\t\"\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(line, text...)
}

func verbatimText(text string) string { return text }

func inertText(text string) string {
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
	const inferredFrom = 100
	if line = appendFloat(line, v); d[column] > inferredFrom && v == math.Trunc(v) && math.Abs(v) < 1e15 {
		line, d[column] = append(line, ".0"...), 1
	}
	return line
}

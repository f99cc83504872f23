package tablefile

import (
	"bufio"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

type csvFormat struct {
	out    *bufio.Writer
	escape func(string) string
	// emptyCell stands for a missing value in a table of one column, since most readers pass over an empty line.
	emptyCell string
	// lateDecimals marks the columns whose first number with decimals comes after 100 rows. polars
	// would take such a column for integers, and then fail, so it starts with 6000.0 for 6000.
	lateDecimals []bool
}

func (f *csvFormat) begin(columns []column) {
	const rowsThatPolarsLooksAt = 100
	var header []cell
	for _, c := range columns {
		header = append(header, cell{Kind: parquet.Text, Text: c.Name})
		f.lateDecimals = append(f.lateDecimals, c.firstDecimals > rowsThatPolarsLooksAt)
	}
	_ = f.writeRow(header) // the buffer keeps the error for later calls
}

func (f *csvFormat) writeRow(row []cell) error {
	line := f.out.AvailableBuffer()
	for j := range row {
		if j > 0 {
			line = append(line, ',')
		}
		switch c := &row[j]; c.Kind {
		case parquet.Float:
			line = appendFloat(line, c.Number)
			if f.lateDecimals[j] && c.Number == math.Trunc(c.Number) && math.Abs(c.Number) < 1e15 {
				line, f.lateDecimals[j] = append(line, ".0"...), false // once is enough
			}
		case parquet.Time:
			line = book.AppendTime(line, c.Time)
		case parquet.Text:
			line = appendText(line, f.escape(c.Text))
		default:
			line = append(line, c.Text...)
		}
	}
	if len(line) == 0 && len(row) == 1 {
		line = append(line, f.emptyCell...)
	}
	_, err := f.out.Write(append(line, '\n'))
	return err
}

func (f *csvFormat) end(Remarks) error { return nil }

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

// Unescape takes off the apostrophe that keeps a spreadsheet from running some text as a formula.
func Unescape(text string) string {
	if bare, found := strings.CutPrefix(text, "'"); found && escapeFormula(bare) == text {
		return bare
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

package table

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
)

// Values collects the cells of a column of which nothing is known, as text and, while they all are, as numbers.
type Values struct {
	Text []string

	numbers []float64
	numeric int    // how many cells are numbers
	word    string // the first that is neither a number nor missing
}

// Add takes a cell of one of the table's columns. A nil cell is missing.
func (v *Values) Add(t *Table, column int, cell []byte) {
	text := t.Readable(string(cell))
	number, ok := t.plainNumber(column, cell)
	if ok && !math.IsNaN(number) {
		v.numeric++
	} else if !ok && v.word == "" {
		v.word = text
	}
	v.Text, v.numbers = append(v.Text, text), append(v.numbers, number)
}

// Numbers returns the cells as numbers, or nil if they are text. It notes a few words that spoil a column of numbers.
func (v *Values) Numbers(log *report.Log, name string) []float64 {
	if v.word == "" {
		return v.numbers
	}
	if 2*v.numeric > len(v.Text) {
		log.Remark("columns that are mostly numbers, kept as text", report.Quote(name)+" has "+report.Quote(v.word))
	} else if groupedDigits.MatchString(v.word) {
		log.Remark("columns kept as text, since nothing shows whether a comma marks thousands or decimals", report.Quote(name)+" has "+report.Quote(v.word))
	}
	return nil
}

var groupedDigits = regexp.MustCompile(`^-?\d{1,3},\d{3}$`)

// plainNumber returns the number in a cell, or NaN for a missing one. A code such as 000001 is no number.
func (t *Table) plainNumber(column int, cell []byte) (float64, bool) {
	switch {
	case scan.Missing(cell):
		if v, err := strconv.ParseFloat(string(cell), 64); err == nil {
			return v, true // such as inf
		}
		return math.NaN(), true
	case len(cell) > 1 && cell[0] == '0' && cell[1]-'0' <= 9:
		return 0, false
	case t.Text == nil: // Only delimited text has decimal commas.
		return scan.Float(bytes.TrimSpace(cell))
	}
	return t.Number(column, cell)
}

// Readable turns text in a legacy code page into UTF-8, on the guess that it is that of Western Europe.
func (t *Table) Readable(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	decoded, _ := charmap.Windows1252.NewDecoder().String(text) // it has a character for every byte
	t.Sink.Remark("texts that are not UTF-8, read as Windows-1252", report.Quote(strings.TrimSpace(decoded)))
	return decoded
}

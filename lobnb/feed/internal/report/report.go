// Package report is how a format speaks to the user: notes on what it skipped or
// repaired, and errors that name the place in the file and the remedy.
package report

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// How messages name the options.
const (
	SymbolOption     = "--symbol (lobnb.Symbol in Go)"
	FormatOption     = "--format (lobnb.Format in Go)"
	DateOrderOption  = "--date-order (lobnb.DateOrder in Go)"
	ColumnsOption    = "--columns (lobnb.Columns in Go)"
	LenientOption    = "--lenient (lobnb.Lenient in Go)"
	TradesOption     = "--trades (lobnb.Trades in Go)"
	LevelsOption     = "--levels (lobnb.Levels in Go)"
	ZoneOption       = "--tz (lobnb.TimeZone in Go)"
	SortOption       = "--sort (lobnb.Sort in Go)"
	CarrySidesOption = "--carry-sides (lobnb.CarrySides in Go)"
)

// Notes that several formats make.
const (
	OtherMessages  = "messages that are not books, passed over"
	TitleLines     = "lines above the data skipped"
	BeforeSnapshot = "changes before the first snapshot skipped"
	NoSnapshot     = "the rows are read as new totals of their prices, and none of the first is marked as a snapshot: " +
		"unless the file opens with the whole book, prices are missing until they change"
	ZeroPrices  = "sizes at a price of 0, read as empty levels"
	ZeroSizes   = "prices with a size of 0, read as empty levels: if the rows are changes and not whole books, the books are wrong"
	UpdateGaps  = "gaps in the update numbers, after which the book may be wrong until the next snapshot"
	OutOfOrder  = "rows far out of time order skipped"
	SomeUndated = "files without dates, put before those that have them"
	WarmUp      = "warm-up: orders older than the file are unknown, so unless it opens with the whole book, its first minutes lack depth"
	MakersSide  = "trades whose side was that of the resting order, as the order ids show, turned round"
)

// Note is one kind of thing that was skipped, repaired or doubtful.
type Note struct {
	What        string
	Count       int
	First       string
	DoubtsFills bool
}

// Log collects the notes of one reading, and makes its errors.
type Log struct {
	// Place tells where in the file the reading is, such as "line 12".
	Place func() string
	// File names the current file in notes, if several are read.
	File    string
	Lenient bool
	Notes   []Note
}

// Note counts something at the current place. The example may be nil, and is
// called only the first time.
func (l *Log) Note(what string, example func() string) {
	if l.recount(what) {
		return
	}
	first := l.inFile(l.Place())
	if example != nil {
		first += ", " + example()
	}
	l.Notes = append(l.Notes, Note{What: what, Count: 1, First: first})
}

// Doubt is Note for something in the trades or orders that makes fills doubtful.
func (l *Log) Doubt(what string, example func() string) {
	known := len(l.Notes)
	if l.Note(what, example); len(l.Notes) > known {
		l.Notes[known].DoubtsFills = true
	}
}

// Spare turns an error that spoils one row's trade or order into a Doubt, for a format
// whose books do not depend on those. It returns any other error.
func (l *Log) Spare(err error) error {
	if err == nil {
		return nil
	}
	row := Skippable(err)
	if row == nil {
		return err
	}
	l.Doubt("corrupt trades or orders skipped", func() string { return strings.TrimSpace(row.Column + " " + row.Message) })
	return nil
}

// Remark counts something about a whole file.
func (l *Log) Remark(what, example string) {
	if !l.recount(what) {
		l.Notes = append(l.Notes, Note{What: what, Count: 1, First: example})
	}
}

// Skipped counts a row that was passed over because of an error.
func (l *Log) Skipped(row *Error) {
	if !l.recount(row.SkipAs) {
		l.Notes = append(l.Notes, Note{What: row.SkipAs, Count: 1, First: l.inFile(row.Error())})
	}
}

func (l *Log) inFile(place string) string {
	if l.File == "" {
		return place
	}
	return l.File + ", " + place
}

// recount adds one to a note, and reports whether there was such a note.
func (l *Log) recount(what string) bool {
	for i := range l.Notes {
		if l.Notes[i].What == what {
			l.Notes[i].Count++
			return true
		}
	}
	return false
}

// Noted reports whether a note has been made.
func (l *Log) Noted(what string) bool {
	return slices.ContainsFunc(l.Notes, func(n Note) bool { return n.What == what })
}

// Error is a fault at a place in a file.
type Error struct {
	Place, Message string
	// SkipAs is set if the fault spoils only one row. It is what the notes call
	// such rows when the user allows them to be skipped.
	SkipAs string
	// Column is the column or field at fault, if there is one, and Binary tells that its value is not text.
	Column string
	Binary bool
}

func (e *Error) Error() string { return e.Place + ": " + e.Message }

// Skippable returns the error if it spoils only one row, and otherwise nil.
func Skippable(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok && e.SkipAs != "" {
		return e
	}
	return nil
}

// Fatal returns an error at the current place that no option passes over.
func (l *Log) Fatal(format string, args ...any) *Error {
	return &Error{Place: l.Place(), Message: fmt.Sprintf(format, args...)}
}

// BadRow returns an error that spoils only the current row.
func (l *Log) BadRow(format string, args ...any) *Error {
	err := l.Fatal(format, args...)
	err.SkipAs = "corrupt rows skipped"
	return err
}

// BadValue returns an error about a column or field of the current row.
func (l *Log) BadValue(where string, value []byte, problem string) *Error {
	err := l.BadRow("%s %s", Quote(string(value)), problem)
	err.Place += ", " + where
	err.Column, err.Binary = where, bytes.ContainsFunc(value, func(r rune) bool { return r < '\t' })
	return err
}

// Damaged returns the error for a file that is cut off or corrupt from here on.
// If the user allows the rest to be lost, that is noted and the result is io.EOF.
func (l *Log) Damaged(cause error) error {
	place := "after " + l.Place()
	if !l.Lenient {
		return &Error{Place: place, Message: fmt.Sprintf("%v: get the file again, or keep what comes before with %s", cause, LenientOption)}
	}
	if what := "the end of the file is lost"; !l.Noted(what) {
		l.Remark(what, fmt.Sprintf("%s, %v", l.inFile(place), cause))
	}
	return io.EOF
}

// Quote shows text from a file in a message: short, and without control codes.
func Quote(text string) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(strings.ToValidUTF8(text[:most], "")) + "…"
	}
	return strconv.Quote(text)
}

// List shows up to most names from a file. It quotes only those that need it.
func List(names []string, most int) string {
	shown := slices.Clone(names[:min(len(names), most)])
	for i, name := range shown {
		if quoted := Quote(name); name == "" || quoted != `"`+name+`"` {
			shown[i] = quoted
		}
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}

package study

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
)

// Format is the version of a study's folder. A later one is refused.
const Format = 1

// File is what a study found in one file.
type File struct {
	Source string `json:"source"`
	// Error says why the file has no days.
	Error string `json:"error,omitempty"`
	// Notes are what the reader skipped or repaired.
	Notes []string `json:"notes,omitempty"`
	// Days are in order of symbol, then of date.
	Days []DayRecord `json:"days,omitempty"`
}

// DayRecord is one instrument on one date. Either is "" if the file names none.
type DayRecord struct {
	Symbol string `json:"symbol"`
	Date   string `json:"date"`
	Row
	// Path leads from the study's folder to the day's tables, up to the ending
	// ".MODEL.csv".
	Path string `json:"path"`
	// Tables has the SHA-256 of each model's table.
	Tables map[string]string `json:"tables,omitempty"`
}

// Row is a day's line of the daily table.
type Row struct {
	Samples int     `json:"samples"`
	Values  []Value `json:"values"`
	// Problem says why the day could not be fitted.
	Problem string `json:"problem,omitempty"`
	// Warnings say why a day that was fitted should be doubted.
	Warnings []string `json:"warnings,omitempty"`
	// Analyses has what each analysis that was asked for measured, by its name.
	Analyses map[string][]Value `json:"analyses,omitempty"`
}

// Value is a number that JSON holds as null if it is NaN or infinite.
type Value float64

// MarshalJSON implements json.Marshaler.
func (v Value) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(v))
}

// UnmarshalJSON implements json.Unmarshaler.
func (v *Value) UnmarshalJSON(text []byte) error {
	*v = Value(math.NaN()) // which null leaves as it is
	return json.Unmarshal(text, (*float64)(v))
}

func failedFile(name, reason string) File { return File{Source: filepath.ToSlash(name), Error: reason} }

func compareDays(a, b DayRecord) int {
	return cmp.Or(cmp.Compare(a.Symbol, b.Symbol), cmp.Compare(a.Date, b.Date))
}

// origin is all that results depend on.
type origin struct {
	Content string `json:"content"`
	Method  string `json:"method"`
}

// record is a File or a DayRecord on disk.
type record[T File | DayRecord] struct {
	Format int `json:"format"`
	origin
	Result T      `json:"result"`
	Sum    string `json:"sum"` // of the result
}

func digest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }

func sumOf(v any) string {
	text, _ := json.Marshal(v) // every field of a result has a JSON form
	return digest(string(text))
}

func writeRecord[T File | DayRecord](path string, from origin, result T) error {
	// Text that is not UTF-8 changes on the way, and the sum is of what comes back.
	text, _ := json.Marshal(result)
	var stored T
	if err := json.Unmarshal(text, &stored); err != nil {
		return err
	}
	return writeJSON(path, record[T]{Format, from, stored, sumOf(stored)})
}

// readRecord reports whether there is an undamaged record of this format.
func readRecord[T File | DayRecord](path string) (r record[T], ok bool) {
	text, err := os.ReadFile(path)
	ok = err == nil && json.Unmarshal(text, &r) == nil && r.Format == Format && r.Sum == sumOf(r.Result)
	return r, ok
}

func writeJSON(path string, v any) error {
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(v) })
}

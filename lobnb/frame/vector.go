package frame

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// kind is what the values of a vector are.
type kind int

const (
	number  kind = iota
	whole        // numbers that make a column of integers
	truth        // 1 or 0
	text         // which is missing if it is empty
	code         // integers that a float would round, such as ids, held as text
	instant      // a time, which is missing if it is zero
)

func (k kind) isNumeric() bool { return k <= truth }

func (k kind) isText() bool { return k == text || k == code }

func (k kind) String() string {
	return [...]string{"a number", "a number", "a condition", "text", "text, since its numbers are too long for a float", "a time"}[k]
}

// extent is how many values a vector has. Each can be spread over those that follow it.
type extent int

const (
	constant extent = iota
	eachGroup
	eachRow
)

// vector is a column, or the value of an expression. Its kind says which of the slices it uses.
// Vectors share their slices, so none is ever changed.
type vector struct {
	kind    kind
	extent  extent
	numbers []float64
	texts   []string
	times   []time.Time
}

// absent is the index that stands for a missing value.
const absent = -1

// vectorOf returns the values of a column. Text in which every cell is a time becomes times.
func vectorOf(cells series.Series) vector {
	v := vector{extent: eachRow}
	if cells.Type() != series.String {
		v.kind = map[series.Type]kind{series.Int: whole, series.Bool: truth}[cells.Type()]
		v.numbers = cells.Float()
		if v.kind != whole || !slices.ContainsFunc(v.numbers, func(x float64) bool { return math.Abs(x) >= 1<<53 }) {
			return v
		}
		return vector{kind: code, extent: eachRow, texts: textsOf(cells)}
	}
	texts := textsOf(cells)
	// A column with no text at all may be of any kind, so its name decides.
	if cells.Name == timeColumn || slices.ContainsFunc(texts, func(s string) bool { return s != "" }) {
		if times, err := parseTimes(texts); err == nil {
			return vector{kind: instant, extent: eachRow, times: times}
		}
	}
	v.kind, v.texts = text, texts
	return v
}

func textsOf(cells series.Series) []string {
	texts := make([]string, cells.Len())
	for i := range texts {
		if cell := cells.Elem(i); !cell.IsNA() {
			texts[i] = cell.String()
		}
	}
	return texts
}

// series undoes vectorOf, but leaves the column without a name.
func (v vector) series() series.Series {
	switch v.kind {
	case number:
		return series.Floats(v.numbers)
	case whole:
		return series.Ints(v.numbers)
	case text:
		return series.Strings(v.texts)
	}
	words := make([]string, v.len())
	for i := range words {
		words[i] = cmp.Or(v.word(i), "NaN") // which gota takes for a missing value of any type
	}
	return series.New(words, map[kind]series.Type{truth: series.Bool, code: series.Int, instant: series.String}[v.kind], "")
}

// word returns a value as text, which is empty if it is missing.
func (v vector) word(i int) string {
	switch {
	case v.isMissing(i):
		return ""
	case v.kind == truth:
		return strconv.FormatBool(v.numbers[i] != 0)
	case v.kind == instant:
		return formatTime(v.times[i], v.times[i].Location() != unknownZone)
	case v.kind.isText():
		return v.texts[i]
	}
	return strconv.FormatFloat(v.numbers[i], 'g', 10, 64)
}

func (v vector) len() int { return len(v.numbers) + len(v.texts) + len(v.times) }

func (v vector) isMissing(i int) bool {
	switch {
	case v.kind.isNumeric():
		return math.IsNaN(v.numbers[i])
	case v.kind == instant:
		return v.times[i].IsZero()
	}
	return v.texts[i] == ""
}

// compare orders two values that are not missing.
func (v vector) compare(i, j int) int {
	switch {
	case v.kind.isNumeric():
		return cmp.Compare(v.numbers[i], v.numbers[j])
	case v.kind == instant:
		return v.times[i].Compare(v.times[j])
	case v.kind == code:
		a, _ := strconv.Atoi(v.texts[i])
		b, _ := strconv.Atoi(v.texts[j])
		return cmp.Compare(a, b)
	}
	return cmp.Compare(v.texts[i], v.texts[j])
}

// take returns the values at some indices, of which any may be absent.
func (v vector) take(indices []int, e extent) vector {
	taken := vector{kind: v.kind, extent: e}
	switch {
	case v.kind.isNumeric():
		taken.numbers = pick(v.numbers, indices, math.NaN())
	case v.kind == instant:
		taken.times = pick(v.times, indices, time.Time{})
	default:
		taken.texts = pick(v.texts, indices, "")
	}
	return taken
}

func pick[T any](values []T, indices []int, missing T) []T {
	return generic.Map(indices, func(i int) T {
		if i == absent {
			return missing
		}
		return values[i]
	})
}

// followedBy returns the values of two vectors in one, unless their kinds do not mix.
func (v vector) followedBy(other vector) (both vector, mix bool) {
	both = vector{v.kind, v.extent, slices.Concat(v.numbers, other.numbers), slices.Concat(v.texts, other.texts), slices.Concat(v.times, other.times)}
	if v.kind != other.kind && v.kind.isNumeric() && other.kind.isNumeric() {
		both.kind = number
		return both, true
	}
	return both, v.kind == other.kind
}

// computed returns a vector of numbers with a value for each that another has.
func computed(k kind, like vector, value func(i int) float64) vector {
	numbers := make([]float64, like.len())
	for i := range numbers {
		numbers[i] = value(i)
	}
	return vector{kind: k, extent: like.extent, numbers: numbers}
}

package interact

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
)

// Slider is a number that the reader can change.
type Slider struct {
	name     string
	values   []float64
	labels   []string
	position int
	err      error
}

// stops is about how many values a slider of a range has.
const stops = 100

// Linear returns a slider from one value to another, set to start. It stops at those
// three, and at round numbers between them.
func Linear(name string, from, to, start float64) *Slider {
	return ranged(name, from, to, start, func(float64) float64 { return (to - from) / stops })
}

// Log is Linear in nearly equal ratios, for a positive quantity of unknown size.
func Log(name string, from, to, start float64) *Slider {
	if !(from > 0) {
		return &Slider{err: fmt.Errorf("the slider %q starts at %v; a Log slider needs positive values, so use Linear", name, from)}
	}
	return ranged(name, from, to, start, func(at float64) float64 { return at * math.Expm1((math.Log(to)-math.Log(from))/stops) })
}

// ranged returns a slider whose step from each value is roughly the given one.
func ranged(name string, from, to, start float64, step func(at float64) float64) *Slider {
	if !(from < to && from <= start && start <= to) || math.IsInf(to-from, 0) {
		return &Slider{err: fmt.Errorf("the slider %q runs from %v to %v and starts at %v; it needs a finite, rising range that holds its start",
			name, from, to, start)}
	}
	given := []float64{from, start, to}
	s := &Slider{name: name, values: slices.Clone(given)}
	for v := nextRound(from, step(from)); v < to; v = nextRound(v, step(v)) {
		// A stop that reads the same as a given value would be a step that seems to do nothing.
		if !slices.ContainsFunc(given, func(g float64) bool { return label(g, step(g)) == label(v, step(v)) }) {
			s.values = append(s.values, v)
		}
	}
	slices.Sort(s.values)
	s.values = slices.Compact(s.values)
	s.position = slices.Index(s.values, start)
	for _, v := range s.values {
		s.labels = append(s.labels, label(v, step(v)))
	}
	return s
}

// nextRound returns the first multiple above v of the round unit, such as 0.2, 5 or 100, that is
// nearest to step. It is infinite if a float cannot tell such multiples apart.
func nextRound(v, step float64) float64 {
	power := math.Floor(math.Log10(step))
	unit := []float64{1, 2, 5, 10}[sort.SearchFloat64s([]float64{1.4, 3.2, 7.1}, step/math.Pow(10, power))]
	for i := range 3 {
		// Reading the decimal gives 0.3, where multiplying gives 0.30000000000000004.
		multiple := unit * (math.Floor(v/unit/math.Pow(10, power)) + float64(i))
		if next, err := strconv.ParseFloat(fmt.Sprintf("%.0fe%.0f", multiple, power), 64); err == nil && next > v {
			return next
		}
	}
	return math.Inf(1)
}

// label writes a value to four digits, or to as many as tell it from one that is a step away.
func label(v, step float64) string {
	digits := min(max(4, math.Floor(math.Log10(math.Abs(v)))-math.Floor(math.Log10(step))+1), 17)
	short, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', int(digits), 64), 64)
	return fmt.Sprint(short)
}

// Choice returns a slider through labels, such as the times of a day, set to the
// one at the index start.
func Choice(name string, labels []string, start int) *Slider {
	if start < 0 || start >= len(labels) {
		return &Slider{err: fmt.Errorf("the slider %q has %d labels, so it cannot start at index %d", name, len(labels), start)}
	}
	s := &Slider{name: name, labels: slices.Clone(labels), position: start}
	for i := range labels {
		s.values = append(s.values, float64(i))
	}
	return s
}

// Value returns the number that the slider is at: for a Choice, its Index. It is
// NaN for a slider that Run would refuse.
func (s *Slider) Value() float64 {
	if len(s.values) == 0 {
		return math.NaN()
	}
	return s.values[s.position]
}

// Index returns how many stops the slider is from its left end.
func (s *Slider) Index() int { return s.position }

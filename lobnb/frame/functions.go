package frame

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// ofOneRow are the functions whose value in a row depends on that row alone.
var ofOneRow = map[string]function{
	"abs": ofNumber(math.Abs), "log": ofNumber(math.Log), "log10": ofNumber(math.Log10), "exp": ofNumber(math.Exp),
	"sqrt": ofNumber(math.Sqrt), "floor": ofNumber(math.Floor), "ceil": ofNumber(math.Ceil), "sign": ofNumber(sign),
	"pow":    ofTwoNumbers(math.Pow),
	"round":  {parameters: "x [digits]", apply: round},
	"bucket": {parameters: "values width", apply: bucket},
	"ifelse": {parameters: "condition then [otherwise]", apply: ifElse},
	"date":   {parameters: "time", apply: date},
	"hour": {parameters: "time", apply: func(_ scope, args []vector) (vector, error) {
		t := args[0]
		return computed(whole, t, func(i int) float64 {
			if t.isMissing(i) {
				return math.NaN()
			}
			return float64(t.times[i].Hour())
		}), nil
	}},
	"missing": {parameters: "values", apply: func(_ scope, args []vector) (vector, error) {
		return computed(truth, args[0], func(i int) float64 { return stats.Indicator(args[0].isMissing(i)) }), nil
	}},
	"contains": {parameters: "text part", apply: func(_ scope, args []vector) (vector, error) {
		return computed(truth, args[0], func(i int) float64 { return stats.Indicator(strings.Contains(args[0].texts[i], args[1].texts[i])) }), nil
	}},
}

// ofPairs stand in for the summaries of the same names, if there are two arguments.
var ofPairs = map[string]function{"min": ofTwoNumbers(math.Min), "max": ofTwoNumbers(math.Max)}

func ofNumber(f func(float64) float64) function {
	return function{parameters: "x", apply: func(_ scope, args []vector) (vector, error) {
		return computed(number, args[0], func(i int) float64 { return f(args[0].numbers[i]) }), nil
	}}
}

func ofTwoNumbers(f func(x, y float64) float64) function {
	return function{parameters: "x y", apply: func(_ scope, args []vector) (vector, error) {
		x, y := args[0], args[1]
		return computed(number, x, func(i int) float64 {
			if x.isMissing(i) || y.isMissing(i) {
				return math.NaN() // which Pow and Min do not always pass on
			}
			return f(x.numbers[i], y.numbers[i])
		}), nil
	}}
}

func sign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return x + 0 // Adding 0 turns −0 into 0.
	}
	return math.Copysign(1, x)
}

// wholeSetting returns the argument at an index as an integer, or the usual one if it was left out.
func wholeSetting(args []vector, k, usual, least int) (int, error) {
	if k >= len(args) {
		return usual, nil
	}
	if v := args[k]; v.kind == number && v.numbers[0] == math.Trunc(v.numbers[0]) && v.numbers[0] >= float64(least) {
		return int(min(v.numbers[0], math.MaxInt32)), nil
	}
	return 0, fmt.Errorf("%s must be a whole number of at least %d", args[k].word(0), least)
}

// durationOf reads a number of seconds, or a text such as 5m, 30min or 1d.
func durationOf(v vector) (time.Duration, error) {
	typed := strings.ToLower(strings.ReplaceAll(v.word(0), " ", ""))
	if v.kind == number {
		typed = strconv.FormatFloat(v.numbers[0], 'f', -1, 64) + "s"
	} else if typed == "1d" {
		typed = "24h"
	}
	d, err := time.ParseDuration(strings.NewReplacer("min", "m", "sec", "s").Replace(typed))
	if err != nil || d <= 0 {
		return 0, fmt.Errorf("%s is not a length of time, such as '30s', '5m' or '1h'", v.word(0))
	}
	return d, nil
}

func round(_ scope, args []vector) (vector, error) {
	digits, err := wholeSetting(args, 1, 0, -300)
	scale := math.Pow10(min(digits, 200))
	return computed(number, args[0], func(i int) float64 { return math.RoundToEven(args[0].numbers[i]*scale)/scale + 0 }), err
}

// bucket rounds numbers down to a multiple of a width, and times to the start of a period.
func bucket(_ scope, args []vector) (vector, error) {
	x, width := args[0], args[1]
	if x.kind == instant {
		every, err := durationOf(width)
		if err == nil && every > 24*time.Hour {
			err = errors.New("a period can be a day at most")
		}
		if err == nil {
			x.times = periodStarts(x.times, every)
		}
		return x, err
	}
	if !x.kind.isNumeric() || width.kind != number || !(width.numbers[0] > 0) {
		return x, errors.New("give numbers with a positive width, as in bucket(mid, 0.5), or times in lobnb's form with a period, as in bucket(time, '1m')")
	}
	w := width.numbers[0]
	return computed(number, x, func(i int) float64 {
		const slack = 1e-9 // so that 0.3 is three whole widths of 0.1
		start := math.Floor(x.numbers[i]/w+slack) * w
		return generic.Tidy(start, max(w, min(math.Abs(start), math.MaxFloat64)))
	}), nil
}

func ifElse(_ scope, args []vector) (vector, error) {
	condition, both, mix := args[0], args[1], true
	if len(args) > 2 {
		both, mix = both.followedBy(args[2])
	}
	if !mix {
		return both, fmt.Errorf("one result is %v, and the other %v", args[1].kind, args[2].kind)
	}
	chosen := make([]int, condition.len())
	for i, holds := range condition.numbers {
		switch {
		case holds == 1:
			chosen[i] = i
		case holds == 0 && len(args) > 2:
			chosen[i] = len(chosen) + i
		default:
			chosen[i] = absent
		}
	}
	return both.take(chosen, condition.extent), nil
}

func date(_ scope, args []vector) (vector, error) {
	dates := vector{kind: text, extent: args[0].extent, texts: make([]string, args[0].len())}
	for i, t := range args[0].times {
		if !book.Dated(t) {
			return dates, errors.New("the times have no dates; lobnb.Date gives a file its date")
		} else if !t.IsZero() {
			dates.texts[i] = t.Format(time.DateOnly)
		}
	}
	return dates, nil
}

package frame

import (
	"errors"
	"math"
	"slices"
	"sort"
	"time"
)

// ofNeighbours are the functions that give each row a value from other rows of its group.
var ofNeighbours = map[string]function{
	"lag":  {parameters: "values [rows]", apply: func(s scope, args []vector) (vector, error) { return s.shifted(args, -1) }},
	"lead": {parameters: "values [rows]", apply: func(s scope, args []vector) (vector, error) { return s.shifted(args, 1) }},
	"diff": {parameters: "values [rows]", apply: func(s scope, args []vector) (vector, error) {
		if args[0].kind.isText() {
			return vector{}, errors.New("text has no differences; to find its changes, write x != lag(x)")
		}
		before, err := s.shifted(args, -1)
		if err != nil {
			return before, err
		}
		return difference(args[0], before), nil
	}},
	"ffill":   {parameters: "values", apply: fillForward},
	"ewma":    {parameters: "x half_life", apply: fadingMean},
	"qcut":    {parameters: "x bins", apply: quantileBins},
	"rank":    {parameters: "x", apply: rank},
	"session": {apply: session},
	"row": {apply: func(s scope, _ []vector) (vector, error) {
		return s.along(whole, func(rows []int, out []float64) {
			for k, row := range rows {
				out[row] = float64(k + 1)
			}
		}), nil
	}},
}

// along returns the numbers that a function sets for the rows of each group. The rest are missing.
func (s scope) along(k kind, set func(rows []int, out []float64)) vector {
	return vector{kind: k, extent: eachRow, numbers: fill(s.groups, math.NaN(), set)}
}

// clock returns the time of each row, for a function that needs those of a group to be in order.
func (s scope) clock() ([]time.Time, error) {
	v, err := s.lookUp(timeColumn)
	if err != nil || v.kind != instant || v.extent != eachRow {
		return nil, errors.New("the frame needs a column time, with times in lobnb's form")
	}
	for _, rows := range s.rows {
		if !slices.IsSortedFunc(rows, v.compare) || slices.ContainsFunc(rows, v.isMissing) {
			return nil, errors.New(`the rows must be in order of time; put DropMissing("time").Sort("time") first`)
		}
	}
	return v.times, nil
}

// gapIn is slower than a figure to take rows for samples, since busy trades that are stamped to the second look much like them.
func gapIn(times []time.Time) float64 {
	return shortestGap(slices.SortedFunc(slices.Values(times), time.Time.Compare), 0.95)
}

// shifted returns the values some rows away or, for a length of time, those that were the latest
// then. No value is the latest within a gap, or after the last row.
func (s scope) shifted(args []vector, direction int) (vector, error) {
	if len(args) == 1 || args[1].kind != text {
		n, err := wholeSetting(args, 1, 1, 0)
		return args[0].take(fill(s.groups, absent, func(rows, from []int) {
			for k, row := range rows {
				if other := k + direction*n; other >= 0 && other < len(rows) {
					from[row] = rows[other]
				}
			}
		}), eachRow), err
	}
	by, errBy := durationOf(args[1])
	times, errTimes := s.clock()
	if err := errors.Join(errBy, errTimes); err != nil {
		return vector{}, err
	}
	gap := gapIn(times)
	return args[0].take(fill(s.groups, absent, func(rows, from []int) {
		next := 0 // the first row after the time that is wanted
		for _, row := range rows {
			wanted := times[row].Add(time.Duration(direction) * by)
			for next < len(rows) && !times[rows[next]].After(wanted) {
				next++
			}
			if next == 0 {
				continue
			}
			if latest := times[rows[next-1]]; latest.Equal(wanted) || next < len(rows) && times[rows[next]].Sub(latest).Seconds() <= gap {
				from[row] = rows[next-1]
			}
		}
	}), eachRow), nil
}

// session numbers the stretches between the gaps, from 1.
func session(s scope, _ []vector) (vector, error) {
	times, err := s.clock()
	if err != nil {
		return vector{}, err
	}
	gap := gapIn(times)
	return s.along(whole, func(rows []int, out []float64) {
		count := 1.0
		for k, row := range rows {
			if k > 0 && times[row].Sub(times[rows[k-1]]).Seconds() > gap {
				count++
			}
			out[row] = count
		}
	}), nil
}

func fillForward(s scope, args []vector) (vector, error) {
	return args[0].take(fill(s.groups, absent, func(rows, from []int) {
		latest := absent
		for _, row := range rows {
			if !args[0].isMissing(row) {
				latest = row
			}
			from[row] = latest
		}
	}), eachRow), nil
}

// fadingMean is the mean so far, in which a value's weight halves in every so many rows.
func fadingMean(s scope, args []vector) (vector, error) {
	x, halfLife := args[0], args[1]
	if halfLife.kind != number || !(halfLife.numbers[0] > 0) {
		return x, errors.New("the half-life must be a positive number of rows")
	}
	fade := math.Exp2(-1 / halfLife.numbers[0])
	return s.along(number, func(rows []int, out []float64) {
		var sum, weight float64
		for _, row := range rows {
			sum, weight = fade*sum, fade*weight
			if !x.isMissing(row) {
				sum, weight = sum+x.numbers[row], weight+1
			}
			out[row] = sum / weight
		}
	}), nil
}

// placing gives each number a value by how many of its group are less, how many equal, and how many there are.
func (s scope) placing(k kind, x vector, place func(less, equal, all int) float64) vector {
	return s.along(k, func(rows []int, out []float64) {
		ranks, count := x.take(rows, eachRow).ranks()
		all, less := len(x.sample(rows)), 0
		for _, ties := range rowsByRank(ranks, count) {
			for _, i := range ties {
				out[rows[i]] = place(less, len(ties), all)
			}
			less += len(ties)
		}
	})
}

// rank gives equal numbers the mean of their ranks.
func rank(s scope, args []vector) (vector, error) {
	return s.placing(number, args[0], func(less, equal, _ int) float64 { return float64(less) + float64(equal+1)/2 }), nil
}

// quantileBins numbers the bins from 1. Equal numbers share the lowest bin that any of them would have.
func quantileBins(s scope, args []vector) (vector, error) {
	bins, err := wholeSetting(args, 1, 0, 1)
	return s.placing(whole, args[0], func(less, _, all int) float64 {
		// Bin k ends at the place k(all − 1)/bins among the sorted numbers.
		return float64(1 + sort.Search(bins, func(k int) bool { return (k+1)*(all-1) >= less*bins }))
	}), err
}

package frame

import (
	"errors"
	"math"
)

// moments sum up some numbers in a way that can be merged. The zero value is that of none.
type moments struct{ n, sum, mean, squares, least, most float64 }

func momentsOf(x float64) moments {
	if math.IsNaN(x) {
		return moments{}
	}
	return moments{n: 1, sum: x, mean: x, least: x, most: x}
}

// merge uses the formula of Chan, Golub and LeVeque for the squares about the mean.
func (a moments) merge(b moments) moments {
	switch {
	case a.n == 0:
		return b
	case b.n == 0:
		return a
	}
	n, apart := a.n+b.n, b.mean-a.mean
	return moments{n, a.sum + b.sum, a.mean + apart*b.n/n, a.squares + b.squares + apart*apart*a.n*b.n/n, min(a.least, b.least), max(a.most, b.most)}
}

// overWindows returns the functions of the last few rows, such as rolling_mean, and of all so far, such as cumsum.
func overWindows() map[string]function {
	all := map[string]function{}
	for name, statistic := range map[string]func(moments) float64{
		"sum":  func(m moments) float64 { return m.sum },
		"mean": func(m moments) float64 { return m.sum / m.n },
		"sd":   func(m moments) float64 { return math.Sqrt(m.squares / (m.n - 1)) },
		"min":  func(m moments) float64 { return m.least },
		"max":  func(m moments) float64 { return m.most },
	} {
		all["rolling_"+name] = function{parameters: "x window", apply: func(s scope, args []vector) (vector, error) {
			return s.rolling(args, statistic)
		}}
		all["cum"+name] = function{parameters: "x", apply: func(s scope, args []vector) (vector, error) {
			return s.along(number, func(rows []int, out []float64) {
				var soFar moments
				for _, row := range rows {
					if !args[0].isMissing(row) {
						soFar = soFar.merge(momentsOf(args[0].numbers[row]))
						out[row] = statistic(soFar)
					}
				}
			}), nil
		}}
	}
	return all
}

// rolling returns a statistic of the window that ends with each row. As in pandas, a
// window of so many rows needs a value in each, and one of a length of time needs just one.
func (s scope) rolling(args []vector, statistic func(moments) float64) (vector, error) {
	needed, err := wholeSetting(args, 1, 0, 1)
	hasLeft := func(_ []int, first, last int) bool { return last-first >= needed }
	if args[1].kind == text {
		length, errLength := durationOf(args[1])
		times, errTimes := s.clock()
		needed, err = 1, errors.Join(errLength, errTimes)
		hasLeft = func(rows []int, first, last int) bool { return times[rows[last]].Sub(times[rows[first]]) >= length }
	}
	if err != nil {
		return vector{}, err
	}
	x := args[0].numbers
	return s.along(number, func(rows []int, out []float64) {
		// To subtract a number that leaves the window would leave its rounding behind. So the window has
		// two parts. The older is a stack, in which each entry sums up a row and the later ones of that part.
		var older []moments
		var newer moments
		first := 0
		for last, row := range rows {
			newer = newer.merge(momentsOf(x[row]))
			for ; hasLeft(rows, first, last); first++ {
				if len(older) == 0 {
					var tail moments
					for k := last; k >= first; k-- {
						tail = momentsOf(x[rows[k]]).merge(tail)
						older = append(older, tail)
					}
					newer = moments{}
				}
				older = older[:len(older)-1]
			}
			window := newer
			if len(older) > 0 {
				window = older[len(older)-1].merge(newer)
			}
			if window.n >= float64(needed) {
				out[row] = statistic(window)
			}
		}
	}), nil
}

package stamp

import (
	"math"
	"slices"
	"strings"
	"time"
)

// Guess chooses the format for a column from its first cells. It returns nil
// if they are not bare numbers. If the cells leave room for doubt, rival is
// another format that they fit.
func Guess(cells [][]byte) (format, rival *Format) {
	var numbers []number
	for _, cell := range cells {
		if n, err := parseNumber(cell); err == nil {
			numbers = append(numbers, n)
		}
	}
	areMost := 2*len(numbers) > len(cells)
	// A 0 often stands for no time, and so speaks for no format.
	if others := slices.DeleteFunc(slices.Clone(numbers), func(n number) bool { return n.whole == 0 && n.part == 0 }); len(others) > 0 {
		numbers = others
	}
	isNoDate := func(n number) bool {
		days, ok := packedDate(int(min(n.whole, 1e9)))
		return !ok || days < minEpoch/86400
	}
	if !areMost || !slices.ContainsFunc(numbers, isNoDate) {
		return nil, nil
	}
	switch likely, doubtful := spreadsheetLike(numbers); {
	case likely && doubtful:
		return Named("excel"), Named("midnight_s")
	case likely:
		return Named("excel"), nil
	case doubtful:
		return Named("midnight_s"), Named("excel")
	}
	// A few corrupt cells must not change the choice.
	tolerated := len(numbers) / 50
	fewest := len(numbers)
	index := -1
	for i := range len(Formats) - 1 { // hhmm is only ever the rival of hhmmss
		if misfits := Formats[i].misfits(numbers); misfits < fewest && fewest > tolerated {
			index, fewest = i, misfits
		}
	}
	if index < 0 {
		return nil, nil
	}
	format = &Formats[index]
	if packed := format.smoother(numbers, tolerated); packed != format {
		return packed, nil
	}
	if minutes := Named("hhmm"); format.Name == "hhmmss" && minutes.misfits(numbers) == 0 && len(numbers) >= 10 {
		if numbers[0].whole >= 700 { // the same digits then fall in the daytime
			return minutes, format
		}
		return format, minutes
	}
	if !format.IsPacked() || format.Name == "hhmmss_cs" {
		return format, nil
	}
	// 34215 could be the clock reading 03:42:15, or the seconds from midnight to 09:30:15.
	// A count of seconds soon ends in 60 to 99, which no clock does, so cells that fit a
	// clock across a change of minute are a clock. In Formats, each count follows its clock.
	count := &Formats[index+1]
	first, _ := format.parse(numbers[0])
	switch {
	case format.isSettled(numbers) || count.misfits(numbers) > fewest:
		return format, nil
	case first.Clock < 8*time.Hour: // as a count, the same digits fall in the daytime
		return count, format
	}
	return format, count
}

// isSettled reports whether the numbers fit a packed clock across a change of minute.
func (f *Format) isSettled(numbers []number) bool {
	first, _ := f.parse(numbers[0])
	last, _ := f.parse(numbers[len(numbers)-1])
	return f.IsPacked() && len(numbers) >= 10 && first.Clock/time.Minute != last.Clock/time.Minute
}

// IsPacked reports whether the format has the digits of a clock reading, with seconds.
func (f *Format) IsPacked() bool { return strings.HasPrefix(f.Name, "hhmmss") }

// MayBeOther reports whether a count since midnight starts so early, or runs so fast, that it
// could be in another unit or packed, as only more cells can show.
func (f *Format) MayBeOther(cells [][]byte) bool {
	if f == nil || !strings.HasPrefix(f.Name, "midnight") || len(cells) == 0 {
		return false
	}
	first, _ := f.Parse(cells[0], Unsettled)
	last, _ := f.Parse(cells[len(cells)-1], Unsettled)
	return first.Clock < 6*time.Hour || last.Clock-first.Clock > time.Hour
}

// smoother returns a packed clock by which the numbers step more evenly, or else f. Read in any
// other way, such a clock leaps from 59 to 100 at every minute.
func (f *Format) smoother(numbers []number, tolerated int) *Format {
	best, least := f, f.roughness(numbers)-0.1
	if f.unreadable(numbers) > tolerated {
		least = math.Inf(1)
	} else if f.isSettled(numbers) {
		least /= 2 // its own digits speak for it
	}
	for i := range Formats {
		if other := &Formats[i]; other.isSettled(numbers) && other.unreadable(numbers) <= tolerated {
			if roughness := other.roughness(numbers); roughness < least {
				best, least = other, roughness-0.1
			}
		}
	}
	return best
}

// roughness sums how far the steps forward are from their median, on a log scale.
func (f *Format) roughness(numbers []number) (sum float64) {
	var steps []float64
	for i := 1; i < len(numbers); i++ {
		before, ok1 := f.parse(numbers[i-1])
		now, ok2 := f.parse(numbers[i])
		if step := now.Reading() - before.Reading(); ok1 && ok2 && step > 0 {
			steps = append(steps, math.Log(float64(step)))
		}
	}
	slices.Sort(steps)
	for _, step := range steps {
		sum += math.Abs(step - steps[len(steps)/2])
	}
	return sum
}

func (f *Format) unreadable(numbers []number) (count int) {
	for _, n := range numbers {
		if _, ok := f.parse(n); !ok {
			count++
		}
	}
	return count
}

// misfits counts the numbers that the format cannot read. It adds a third of them if all
// would fall in the first minutes of a day, since a coarser unit is then likelier.
func (f *Format) misfits(numbers []number) int {
	isLater := func(n number) bool {
		v, ok := f.parse(n)
		return ok && (v.Dated || v.Clock >= 10*time.Minute)
	}
	if f.Name == "midnight_s" || slices.ContainsFunc(numbers, isLater) {
		return f.unreadable(numbers)
	}
	return f.unreadable(numbers) + (len(numbers)+2)/3
}

// spreadsheetLike tells days since 1899 from seconds since midnight, which
// share a range. Days have many decimals, yet come to a whole number of milliseconds.
func spreadsheetLike(numbers []number) (likely, doubtful bool) {
	decimals := 0
	for _, n := range numbers {
		decimals = max(decimals, n.decimals)
	}
	if decimals < 5 || Named("excel").misfits(numbers) > len(numbers)/50 {
		return false, false
	}
	if decimals < 9 { // too few to show milliseconds, but days also grow far more slowly than seconds
		growth := numbers[len(numbers)-1].whole - numbers[0].whole
		return growth == 0 && (decimals != 6 || len(numbers) >= 100), growth < 30
	}
	slack := max(86400e3*math.Pow10(-decimals), 0.005)
	return !slices.ContainsFunc(numbers, func(n number) bool {
		milliseconds := n.part * 86400e3
		return math.Abs(milliseconds-math.Round(milliseconds)) > slack
	}), false
}

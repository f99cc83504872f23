package main

import (
	"cmp"
	"math"
	"slices"
)

// level is the chance that an interval misses the true mean. It is also that of any wrong "holds" or "fails" among all the tests.
const level = 0.05

// controls returns the negative controls, and then the positive one if there is one.
func (t test) controls() []*market {
	if t.positive == nil {
		return t.negatives
	}
	return append(slices.Clip(t.negatives), t.positive)
}

func (t test) thresholds() []float64 {
	if t.effect == outside {
		return []float64{-t.threshold, t.threshold}
	}
	return []float64{t.threshold}
}

func (t test) isEffect(mean float64) bool {
	return [...]bool{above: mean > t.threshold, below: mean < t.threshold, outside: math.Abs(mean) > t.threshold}[t.effect]
}

// finding is a test's statistic over some days. Its p is that of a mean on the nearest threshold.
type finding struct {
	values []value
	pooled
}

func (t test) find(days []value) finding {
	nearest := t.threshold
	if t.effect == outside {
		nearest = math.Copysign(nearest, pool(t.statistic, days).mean)
	}
	return finding{days, poolAgainst(t.statistic, days, nearest)}
}

func (t test) shows(f finding) bool { return f.p < level && t.isEffect(f.mean) }

// outcome is a test with its findings.
type outcome struct {
	test
	real finding
	in   map[*market]finding
	// corrected is the real days' p-value, once the number of tests is allowed for.
	corrected float64
}

// correct sets the corrected p-values by Holm's method. One that is missing counts as 1.
func correct(outcomes []outcome) {
	var ps []*float64
	for i := range outcomes {
		o := &outcomes[i]
		if o.corrected = o.real.p; math.IsNaN(o.corrected) {
			o.corrected = 1
		}
		ps = append(ps, &o.corrected)
	}
	slices.SortFunc(ps, func(a, b *float64) int { return cmp.Compare(*a, *b) })
	least := 0.0
	for k, p := range ps {
		least = max(least, min(*p*float64(len(ps)-k), 1))
		*p = least
	}
}

// passes reports whether a control behaves as it must. A negative one must not pass merely by being noisy,
// so an effect on the real days has to stand clear of its mean too.
func (o outcome) passes(control *market) bool {
	f := o.in[control]
	if control == o.positive {
		return o.shows(f)
	}
	matches := o.shows(o.real) && o.real.low <= f.mean && f.mean <= o.real.high
	return !math.IsNaN(f.p) && !o.shows(f) && !matches
}

// verdict is about the claim, and is worded alike whether that asserts an effect or denies one.
func (o outcome) verdict() string {
	verdict := "holds"
	if o.isEffect(o.real.mean) == o.refutes {
		verdict = "fails"
	}
	switch {
	case slices.ContainsFunc(o.controls(), func(m *market) bool { return !o.passes(m) }):
		return "cannot tell"
	case o.corrected < level:
		return verdict
	case o.real.p < level:
		return "probably " + verdict
	}
	return "undecided"
}

// stocksForTheClaim counts the stocks whose own mean is on the claim's side, which shows if a few carry the mean of all.
func (o outcome) stocksForTheClaim() (agreeing, all int) {
	means := meansByStock(o.real.values)
	for _, mean := range means {
		if o.isEffect(mean) != o.refutes {
			agreeing++
		}
	}
	return agreeing, len(means)
}

package agree

import (
	"math"
	"slices"
	"time"
)

// finding is the period in which a cause is at work. Its count is 0 if there is none.
type finding struct {
	period
	// prevails is set if the cause spoils far more bursts than fit, so that all the trades are likely to have it.
	prevails bool
}

// search looks for a cause among some marks. It must clearly outnumber the bursts
// that fit in some stretch, or else account for most of the file's misfits, however
// few. In a stretch, a misfit of another kind counts against it by the given weight.
func search(marks []mark, weight float64, explains func(mark) bool) finding {
	const enough, shortest = 12, 30 * time.Second
	var all, stretch, clearest period
	var score, highest float64
	fitting, others := 0, 0
	for _, m := range marks {
		switch {
		case explains(m):
			if !m.hidden {
				all.add(m.at)
			}
			stretch.add(m.at)
			if score++; score > highest {
				highest, clearest = score, stretch
			}
		case m.verdict == fits:
			score -= 2
			fitting++
		case m.verdict != unseen && !m.hidden:
			score -= weight
			others++
		}
		if score <= 0 {
			score, stretch = 0, period{}
		}
	}
	switch {
	case all.count >= 3 && all.count >= 2*others:
		return finding{all, all.count > 5*fitting}
	case highest >= enough && clearest.length() > shortest:
		return finding{clearest, clearest.count > 5*fitting}
	}
	return finding{}
}

// findMakersSide looks among the bursts that fit, whose side is beyond doubt.
func (s *Stage) findMakersSide() finding {
	sure := slices.DeleteFunc(slices.Clone(s.bursts.marks), func(m mark) bool { return m.verdict != fits })
	for i := range sure {
		sure[i].hidden = !s.isPrompt() // A slower book has a few by chance, so only a stretch counts.
	}
	return search(sure, 0, func(m mark) bool { return m.wrongSide })
}

func (s *Stage) findRepeats() finding {
	return search(s.bursts.marks, 0.2, func(m mark) bool { return m.verdict == repeated })
}

// findIdle finds the trades that no quote answers. Only in a prompt book do a few of them tell.
func (s *Stage) findIdle() finding {
	f := search(s.bursts.marks, 1, func(m mark) bool {
		return !m.prompt && (m.verdict == noFall || s.isPrompt() && m.verdict != fits && m.verdict != inSpread)
	})
	if f.count < 12 && !s.isPrompt() {
		return finding{}
	}
	return f
}

// findFactor tries the commonest ratio of a burst to its fall, other than 1.
func (s *Stage) findFactor() (factor float64, f finding) {
	const width = 0.02
	var logs []float64
	for _, m := range s.bursts.marks {
		if m.ratio > 0 && math.Abs(float64(m.ratio)-1) > 2*width {
			logs = append(logs, math.Log(float64(m.ratio)))
		}
	}
	if len(logs) == 0 {
		return 0, f
	}
	try := func(factor float64) finding {
		weight := 0.01
		if max(factor, 1/factor) < 30 {
			weight = 0.15 // Small whole numbers of lots give such ratios by chance.
		}
		return search(s.bursts.marks, weight, func(m mark) bool { return math.Abs(float64(m.ratio)/factor-1) < width/2 })
	}
	slices.Sort(logs)
	run := densest(logs, width)
	factor = math.Exp(run[len(run)/2])
	f = try(factor)
	// Between slow snapshots the book loses less than what trades, so the true factor is among the least ratios.
	if round := math.Pow(10, math.Round(logs[len(logs)/10]/math.Ln10)); round != 1 {
		if g := try(round); 3*g.count > 2*f.count {
			return round, g
		}
	}
	return factor, f
}

// findLag lets each burst that does not fit vote for its lag behind every
// unexplained fall of the same price and size.
func (s *Stage) findLag() (lag time.Duration, f finding) {
	const width, mostVotes = time.Second, 20_000
	falls := map[uint32][]int64{}
	for _, m := range s.falls.marks {
		falls[m.rank] = append(falls[m.rank], m.at)
	}
	prints := slices.DeleteFunc(slices.Clone(s.prints.marks), func(m mark) bool { return !s.falls.accepts(m.rank) })
	var votes []time.Duration
	for _, m := range prints {
		if times := falls[m.rank]; m.verdict != fits && len(times)*len(prints) <= mostVotes {
			for _, at := range times {
				votes = append(votes, time.Duration(m.at-at))
			}
		}
	}
	slices.Sort(votes)
	peak := slices.Clone(densest(votes, width))
	if len(peak) == 0 {
		return 0, f
	}
	lag = peak[len(peak)/2]
	votes = slices.DeleteFunc(votes, func(vote time.Duration) bool { return (vote - lag).Abs() < 10*width })
	if byChance := len(densest(votes, width)); len(peak) < 2*byChance+2 {
		return 0, f
	}
	f = search(prints, 0.05, func(m mark) bool {
		times := falls[m.rank]
		i, _ := slices.BinarySearch(times, m.at-int64(peak[len(peak)-1]))
		return m.verdict != fits && i < len(times) && m.at-times[i] >= int64(peak[0])
	})
	switch zones := lag.Round(15 * time.Minute); {
	case peak[len(peak)/4] == peak[len(peak)*3/4]: // The lag is exact.
	case zones != 0 && (lag-zones).Abs() < 3*width: // The rest is the wait for a slow snapshot.
		lag = zones
	case lag.Abs() > 10*width:
		lag = lag.Round(time.Second)
	case lag.Abs() > time.Millisecond:
		lag = lag.Round(time.Millisecond)
	}
	return lag, f
}

// densest returns the longest run of sorted values that lie within a width of each other.
func densest[T ~int64 | ~float64](sorted []T, width T) (run []T) {
	start := 0
	for end, value := range sorted {
		for value-sorted[start] > width {
			start++
		}
		if end+1-start > len(run) {
			run = sorted[start : end+1]
		}
	}
	return run
}

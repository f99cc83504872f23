package frame

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// groups are the rows that share each value of some keys, in order of those values.
type groups struct {
	of   []int   // the group of each row, or absent
	rows [][]int // those of each group, in their order
}

// groupsOf groups so many rows. A row that lacks a number or a time among its keys is in no
// group, but empty text is a value like any other. Without keys there is one group.
func groupsOf(n int, keys ...vector) groups {
	of, count := make([]int, n), 1
	for _, key := range keys {
		own, distinct := key.ranks()
		of, count = refine(of, count, own, distinct)
	}
	return groups{of, rowsByRank(of, count)}
}

// refine ranks some rows by one ranking, and then by another. The counts are those of the ranks.
func refine(first []int, firstCount int, second []int, secondCount int) (both []int, count int) {
	both = make([]int, len(first))
	for i := range both {
		both[i] = first[i]*secondCount + second[i]
		if first[i] == absent || second[i] == absent {
			both[i] = absent
		}
	}
	if firstCount == 1 && !slices.Contains(first, absent) {
		return both, secondCount
	}
	return ranksOf(both, func(i int) bool { return both[i] == absent })
}

func rowsByRank(ranks []int, count int) [][]int {
	sizes := make([]int, count)
	for _, rank := range ranks {
		if rank != absent {
			sizes[rank]++
		}
	}
	rows, room := make([][]int, count), make([]int, len(ranks))
	for rank, size := range sizes {
		rows[rank], room = room[:0:size], room[size:]
	}
	for row, rank := range ranks {
		if rank != absent {
			rows[rank] = append(rows[rank], row)
		}
	}
	return rows
}

// ranks numbers the distinct values from 0 for the least, and returns how many there are.
func (v vector) ranks() (ranks []int, count int) {
	switch v.kind {
	case text:
		return ranksOf(v.texts, func(int) bool { return false })
	case code:
		return ranksOf(generic.Map(v.texts, func(s string) int { n, _ := strconv.Atoi(s); return n }), v.isMissing)
	case instant:
		var start time.Time // Nanoseconds since 1970 cannot reach the year of undated times.
		return ranksOf(generic.Map(v.times, func(t time.Time) time.Duration {
			if start.IsZero() {
				start = t
			}
			return t.Sub(start)
		}), v.isMissing)
	}
	return ranksOf(v.numbers, v.isMissing)
}

func ranksOf[T cmp.Ordered](values []T, isMissing func(row int) bool) (ranks []int, count int) {
	type entry struct {
		value T
		row   int
	}
	entries := make([]entry, 0, len(values))
	for row, value := range values {
		if !isMissing(row) {
			entries = append(entries, entry{value, row})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.value, b.value) })
	ranks = slices.Repeat([]int{absent}, len(values))
	for k, e := range entries {
		if k == 0 || e.value != entries[k-1].value {
			count++
		}
		ranks[e.row] = count - 1
	}
	return ranks, count
}

// firstRows returns a row of each group, at which to read its keys.
func (g groups) firstRows() []int {
	return generic.Map(g.rows, func(rows []int) int {
		if len(rows) == 0 {
			return absent
		}
		return rows[0]
	})
}

// fill returns a value for each row, which a function sets group by group. A row in no group keeps the missing one.
func fill[T any](g groups, missing T, set func(rows []int, values []T)) []T {
	values := slices.Repeat([]T{missing}, len(g.of))
	for _, rows := range g.rows {
		set(rows, values)
	}
	return values
}

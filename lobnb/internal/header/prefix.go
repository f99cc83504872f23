package header

import (
	"slices"
	"strings"
)

// WithoutPrefix takes off what a vendor puts before the names of the levels, as
// in SHFE.cu1805.bid_price1. It returns the names unchanged if they have levels
// as they stand, or unless exactly one prefix hides some.
func WithoutPrefix(names []string) []string {
	if len(names) < 4 || HasLevels(names, nil) {
		return names
	}
	counts := map[string]int{}
	for _, text := range names {
		counts[prefixOf(text)]++
	}
	var found []string
	for prefix, n := range counts {
		if n < 4 || prefix == "" {
			continue
		}
		if found != nil {
			return names
		}
		found = make([]string, len(names))
		for i, text := range names {
			found[i] = strings.TrimPrefix(text, prefix)
		}
	}
	if !HasLevels(found, nil) {
		return names
	}
	return found
}

// prefixOf returns what stands before a side's word and a separator, unless it
// makes the column a statistic.
func prefixOf(text string) string {
	starts := func(rest string) func(string) bool {
		return func(word string) bool { return len(rest) >= len(word) && strings.EqualFold(rest[:len(word)], word) }
	}
	for i := range min(len(text), 100) {
		if strings.IndexByte("._:/ -", text[i]) >= 0 && slices.ContainsFunc([]string{"bid", "ask", "buy", "sell", "offer"}, starts(text[i+1:])) {
			if slices.ContainsFunc([]string{"tot", "sum", "avg", "average", "mean", "weighted", "max", "min", "prev", "log", "delta", "diff"}, starts(text)) {
				return ""
			}
			return text[:i+1]
		}
	}
	return ""
}

// Unnumbered returns the column that is named like another but for its number,
// or −1.
func Unnumbered(names []string, like int) int {
	want := name{parseName(names[like]).letters, noIndex}
	if i := slices.IndexFunc(names, func(text string) bool { return parseName(text) == want }); i != like {
		return i
	}
	return -1
}

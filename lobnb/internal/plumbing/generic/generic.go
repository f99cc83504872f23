// Package generic has the few general functions that the standard library lacks.
package generic

import (
	"cmp"
	"maps"
	"math"
	"reflect"
	"slices"
)

// Map returns the value of each item, in order.
func Map[Item, Value any](items []Item, value func(Item) Value) []Value {
	values := make([]Value, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return values
}

// Count returns how many of the items pass a test.
func Count[Item any](items []Item, test func(Item) bool) (n int) {
	for _, item := range items {
		if test(item) {
			n++
		}
	}
	return n
}

// Group returns the items that share each key, in order of the keys.
func Group[Item any, Key cmp.Ordered](items []Item, key func(Item) Key) [][]Item {
	groups := map[Key][]Item{}
	for _, item := range items {
		k := key(item)
		groups[k] = append(groups[k], item)
	}
	return Map(slices.Sorted(maps.Keys(groups)), func(k Key) []Item { return groups[k] })
}

// Range returns the numbers from first up to, but without, end.
func Range(first, end int) (numbers []int) {
	for i := first; i < end; i++ {
		numbers = append(numbers, i)
	}
	return numbers
}

// Order returns the indices of the items from the least to the greatest. Equal ones keep their order.
func Order[Item any](items []Item, compare func(a, b Item) int) []int {
	order := Range(0, len(items))
	slices.SortStableFunc(order, func(i, j int) int { return compare(items[i], items[j]) })
	return order
}

// IsNil reports whether x is nil, or holds a nil pointer or function, which == does not show.
func IsNil(x any) bool {
	v := reflect.ValueOf(x)
	return x == nil || (v.Kind() == reflect.Pointer || v.Kind() == reflect.Func) && v.IsNil()
}

// Tidy rounds a sum or difference of prices to twelve digits of the largest of
// them, so that 50.95 − 0.01 is 50.94.
func Tidy(x, largest float64) float64 {
	decimals := 11 - int(math.Floor(math.Log10(max(math.Abs(largest), 1e-30))))
	scale := math.Pow10(max(decimals, 0))
	return math.Round(x*scale)/scale + 0 // Adding 0 turns −0 into 0.
}

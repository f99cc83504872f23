package cache

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
)

// ResultsVersion is part of the key of every stored result, in the cache and in a study. Raise it
// with any change that makes the same file and settings give other numbers.
const ResultsVersion = 1

// Key spells out some settings, so that they can be compared and stored. It names only the fields
// that are not zero, in order of name, and no type. So a stored result outlives a new field, and
// the renaming of a type or its package.
func Key(settings any) string { return spell(reflect.ValueOf(settings)) }

func spell(v reflect.Value) string {
	if v.IsZero() {
		return ""
	}
	if v.CanInterface() {
		switch x := v.Interface().(type) {
		case time.Time:
			return x.Format(time.RFC3339Nano)
		case *time.Location: // the name "Local" is another zone on each machine
			return fmt.Sprint(x, time.Date(2020, time.January, 1, 0, 0, 0, 0, x), time.Date(2020, time.July, 1, 0, 0, 0, 0, x))
		}
	}
	var parts []string
	switch v.Kind() {
	case reflect.Pointer:
		return "&" + spell(v.Elem())
	case reflect.Struct:
		for field, value := range v.Fields() {
			if text := spell(value); text != "" {
				parts = append(parts, field.Name+":{"+text+"}")
			}
		}
		slices.Sort(parts)
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			parts = append(parts, "{"+spell(v.Index(i))+"}")
		}
	default:
		return fmt.Sprintf("%#v", v)
	}
	return strings.Join(parts, " ")
}

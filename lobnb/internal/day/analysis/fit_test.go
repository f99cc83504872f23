package analysis

import (
	"reflect"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/impatience"
)

// A field that the key left out would let the cache give one day's fit for another's.
func TestEveryFieldOfAnObservationReachesTheCachesKey(t *testing.T) {
	observations := make([]impatience.Observation, 2)
	seen := map[string]bool{string(asBytes(observations)): true}
	var change func(name string, v reflect.Value)
	change = func(name string, v reflect.Value) {
		switch at, isTime := v.Interface().(time.Time); {
		case isTime:
			v.Set(reflect.ValueOf(at.Add(1)))
		case v.CanFloat():
			v.SetFloat(5e-324)
		case v.CanInt():
			v.SetInt(1)
		case v.Kind() == reflect.Struct:
			for field, value := range v.Fields() {
				change(name+"."+field.Name, value)
			}
			return
		default:
			for i := range v.Len() {
				change(name, v.Index(i))
			}
			return
		}
		key := string(asBytes(observations))
		if seen[key] {
			t.Errorf("a change to %s leaves the key as it was", name)
		}
		seen[key] = true
	}
	change("Observation", reflect.ValueOf(observations))
}

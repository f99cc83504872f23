package feed

import (
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// jsonLevels appends the levels of an array such as [["101.25", "1.5"], …].
// Sizes of 0 are kept.
func (r *Reader) jsonLevels(levels []book.Level, j *scan.JSON, field string) ([]book.Level, error) {
	for j.Open('['); j.More(']'); {
		var pair [2]float64
		n := 0
		for j.Open('['); j.More(']'); n++ {
			if n >= len(pair) {
				j.Skip()
				continue
			}
			text := j.Scalar()
			var ok bool
			if pair[n], ok = scan.Float(text); !j.Failed() && (!ok || pair[n] >= noPrice || n == 1 && pair[n] < 0) {
				return levels, r.badValue("field "+quote(field), text, "is not a "+[]string{"price", "size"}[n])
			}
		}
		if n < len(pair) && !j.Failed() {
			return levels, r.badRow("a level in %q lacks its price or size", field)
		}
		levels = append(levels, book.Level{Price: pair[0], Size: pair[1]})
	}
	return levels, nil
}

// finishJSON returns an error unless the whole of a line was good JSON.
func (r *Reader) finishJSON(j *scan.JSON) error {
	switch {
	case j.Finish():
		return nil
	case len(j.Rest()) == 0:
		return r.badRow("the JSON is cut off")
	}
	return r.badRow("the JSON is corrupt or cut off at %s", quote(string(j.Rest())))
}

package evidence

import (
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var driftColumns = strings.Fields("drift_r2 drift_r2_past drift_r2_gain drift_weight")

// driftSkill scores each date's forecasts of the next step. They have learnt from the file's earlier dates too.
func driftSkill(s book.Sampling) (stream.Handler, func() Finding) {
	learner, err := drift.NewLearner(drift.Settings{Horizons: []time.Duration{s.Step}})
	if err != nil {
		return stream.Handler{}, func() Finding { return Finding{Err: err} }
	}
	return learner.Handler(), func() Finding {
		skill := learner.TakeSkills()[0]
		found := Finding{Values: []float64{skill.Book.R2, skill.Past.R2, skill.Book.R2 - skill.Past.R2, skill.Book.Weight}}
		if skill.Scored == 0 {
			found.Warnings = []string{"there is too little history for a forecast"}
		}
		return found
	}
}

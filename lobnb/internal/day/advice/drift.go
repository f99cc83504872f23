package advice

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/go-lob/lobnb/lobnb/drift"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// Skill says in a sentence or two how good the drift has been over one horizon.
func Skill(s drift.Skill) string {
	horizon, score := shortDuration(s.Horizon), s.Book
	switch {
	case s.Scored == 0:
		return fmt.Sprintf("there is no forecast of the next %s to score.", horizon)
	case math.IsNaN(score.R2):
		return fmt.Sprintf("the mid has moved too rarely since the first forecast of the next %s for a score.", horizon)
	case score.Low == 0 && score.High == 0:
		return fmt.Sprintf("the book has shown no skill over the next %s, so its drift is 0 throughout.", horizon)
	case score.Low <= 0 && math.Abs(score.R2) < 0.001:
		return fmt.Sprintf("the book has shown no skill over the next %s, so its drift stays at or near 0.", horizon)
	}
	text := fmt.Sprintf("the book's drift explains %.1f%% of the squared move over the next %s, out of sample "+
		"(95%% interval %.1f%% to %.1f%%), and past returns alone %.1f%%.", 100*score.R2, horizon, 100*score.Low, 100*score.High, 100*s.Past.R2)
	if score.Low <= 0 {
		text += " That cannot be told from no skill."
	}
	if score.Weight == 0 {
		text += " By the end its record has shrunk it to 0."
	}
	return text
}

// Reach says in a sentence up to which of some horizons, from the shortest, the book has known more than past returns.
func Reach(skills []drift.Skill) string {
	var scored, skilled, beyondPast time.Duration
	for _, s := range skills {
		if !math.IsNaN(s.Book.R2) {
			scored = s.Horizon
		}
		if s.Book.Low > 0 {
			skilled = s.Horizon
		}
		if s.Book.Low > max(s.Past.R2, 0) {
			beyondPast = s.Horizon
		}
	}
	switch {
	case scored == 0:
		return "there is too little data to score the drift over any horizon."
	case skilled == 0:
		return fmt.Sprintf("the book shows no clear skill at any horizon up to %s.", shortDuration(scored))
	case beyondPast == 0:
		return fmt.Sprintf("there is skill up to %s, but not clearly more than past returns have.", shortDuration(skilled))
	}
	return fmt.Sprintf("the book clearly beats past returns up to %s, of the %s that could be scored.", shortDuration(beyondPast), shortDuration(scored))
}

// OnDrift returns the warnings about a day's data, and says so if it was too short for a forecast.
func OnDrift(d *analysis.Sampled, s drift.Skill) []string {
	if s.Scored > 0 {
		return OnData(d)
	}
	return append(OnData(d), tooLittleHistory(s.Horizon))
}

func tooLittleHistory(horizon time.Duration) string {
	return fmt.Sprintf("too little history: the drift over %s needs %s of changing quotes between gaps before its first forecast; add earlier days, or look less far ahead",
		shortDuration(horizon), shortDuration(drift.History(horizon)))
}

// onBookDrift says if the book's drift, which was asked for, has made no difference.
func onBookDrift(d *analysis.Sampled) []string {
	switch unknown := generic.Count(d.Drifts, math.IsNaN); {
	case !d.Settings.BookDrift || len(d.Drifts) == 0 || slices.ContainsFunc(d.Drifts, func(drift float64) bool { return math.Abs(drift) > 0 }):
		return nil
	case unknown == len(d.Drifts):
		return []string{"the book's drift is 0 throughout, since there is " + tooLittleHistory(d.Step())}
	}
	return []string{"the book's drift is 0 throughout, since the book has shown no skill over one step"}
}

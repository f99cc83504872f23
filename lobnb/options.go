package lobnb

import (
	"errors"
	"fmt"
	"math"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/impatience"
)

// Option changes one setting of Open, of a fit or of a smile. Giving it to a
// function that it means nothing to is an error. Of two alike, the later holds.
type Option struct {
	name  string
	scope scope
	apply func(*settings) error
}

// ErrBadOption is in the chain of every error about an option's value or place.
var ErrBadOption = errors.New("bad option")

// scope is a set of the functions that take options.
type scope uint

const (
	forOpen scope = 1 << iota
	forGBM
	forDEJD
	forControl
	forSmile
	forImplied
	forJumpTests
	forWaits // Waits, Forecasts and Rest
)

// settings holds the value of every option.
type settings struct {
	read     feed.Options
	sampling book.Sampling
	window   int
	rule     book.Rule

	fit                   impatience.Settings
	constraints           impatience.Constraints
	rate, utility         float64 // held fixed; a utility of 0 is the smile's default
	horizon, significance float64
}

func defaultSettings() settings {
	return settings{
		sampling: book.DefaultSampling(), window: 30,
		fit: impatience.DefaultSettings(), constraints: impatience.NoConstraints(),
		rate: impatience.DefaultSmileRate, horizon: 10, significance: 0.01,
	}
}

// with returns the settings after the options that a caller was given.
func (s settings) with(caller string, allowed scope, options []Option) (settings, error) {
	for _, o := range options {
		if o.apply == nil {
			continue
		}
		if o.scope&allowed == 0 {
			return s, fmt.Errorf("%w: %s does not apply to %s%s", ErrBadOption, o.name, caller, o.scope.hint())
		}
		if err := o.apply(&s); err != nil {
			return s, fmt.Errorf("%w: %w", ErrBadOption, err)
		}
	}
	if err := errors.Join(s.read.Validate(), s.sampling.Validate(), s.fit.Validate(), s.constraints.Validate()); err != nil {
		return s, fmt.Errorf("%w: %w", ErrBadOption, err)
	}
	if s.rule.Target > book.AtLevel(s.sampling.Levels-1) || s.rule.Target < book.LastChanged {
		return s, fmt.Errorf("%w: the distance is to %v, but only levels 0 to %d are sampled", ErrBadOption, s.rule.Target, s.sampling.Levels-1)
	}
	return s, nil
}

func (s scope) hint() string {
	if s == forOpen {
		return "; give it to Open, or to the day's With"
	}
	return ""
}

// option makes an Option whose value is checked later, with all the others.
func option(name string, where scope, set func(*settings)) Option {
	return Option{name, where, func(s *settings) error { set(s); return nil }}
}

func positiveOption(name string, where scope, value float64, set func(*settings)) Option {
	return Option{name, where, func(s *settings) error {
		if !(value > 0) || math.IsInf(value, 1) {
			return fmt.Errorf("%s is %v; it must be a positive number", name, value)
		}
		set(s)
		return nil
	}}
}

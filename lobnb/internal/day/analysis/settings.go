package analysis

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
)

// Settings hold the value of every option.
type Settings struct {
	Also []string // the further files of a series
	Read source.Settings
	// These hold for the pass that opens a day, and are then forgotten.
	Context context.Context
	Plan    Plan

	Window int
	Rule   book.Rule

	NoDrift   bool       // whether the rolling mean is set to 0
	BookDrift bool       // whether the book's drift takes its place
	DriftFrom []*Sampled // the earlier days from which that drift learns too
	Keep      []string   // further columns of the file, for the frames

	Fit         impatience.Settings
	Constraints impatience.Constraints
	FitName     string

	Rate, Utility         float64 // held fixed; a utility of 0 stands for the smile's default
	Horizon, Significance float64
	HorizonDuration       time.Duration // stands for the horizon, until With turns it into steps
	Included              []*Fitted     // whose models join the forecasts or the placement

	Order    OrderSettings
	Earlier  []*Sampled // from which a forecast learns too
	Analyses []string   // that a study runs on each day
}

// OrderSettings say where trial orders go, or which order a trader asks about.
type OrderSettings struct {
	Ticks    int // how many trial orders a side gets
	AtLevels bool
	Size     float64

	Price              float64 // if HasPrice; otherwise it is Behind ticks behind the best quote
	HasPrice           bool
	Behind             int
	MakerFee, TakerFee float64
}

// Defaults returns the settings that hold where no option is given.
func Defaults() Settings {
	return Settings{
		Read: source.Settings{Sampling: book.DefaultSampling()}, Window: 30,
		Fit: impatience.DefaultSettings(), Constraints: impatience.NoConstraints(),
		Rate: impatience.DefaultSmileRate, Horizon: 10, Significance: 0.01,
		Order: OrderSettings{Ticks: 6},
	}
}

// Kind says which settings an option changes. A function names the kinds that it takes, joined by |.
type Kind uint

// The kinds of option.
const (
	Reading     Kind = 1 << iota // how a source is read, sampled and observed
	Series                       // which files the source has
	Steps                        // the length of Algorithm 1's blocks
	Start                        // a fit's first r and U
	Constraints                  // on Algorithm 2
	FitName
	Rate
	Utility
	Horizon
	Significance
	Included
	Ladder // the prices of trial orders
	Size   // of any order
	Limit  // the price of one order
	Fees
	Earlier  // the days to learn from
	Analyses // what a study does beside the fits
	Keep     // further columns of the file

	Forecast = Fees | Earlier
)

// Option changes one setting. The zero Option changes nothing.
type Option struct {
	name  string
	kind  Kind
	apply func(*Settings) error
}

// NewOption returns an option that messages call by the name.
func NewOption(name string, kind Kind, apply func(*Settings) error) Option {
	return Option{name, kind, apply}
}

// Renamed returns the option under another name, such as that of its flag.
func (o Option) Renamed(name string) Option { return Option{name, o.kind, o.apply} }

// ErrBadOption is in the chain of every error about an option's value or place.
var ErrBadOption = errors.New("bad option")

// With returns the settings after the options that a caller was given, which must be of the kinds that it takes.
func (s Settings) With(caller string, takes Kind, options []Option) (Settings, error) {
	for _, o := range options {
		switch {
		case o.apply == nil:
		case o.kind&takes != 0:
			if err := o.apply(&s); err != nil {
				return s, fmt.Errorf("%w: %w", ErrBadOption, err)
			}
		case o.kind == Reading || o.kind == Keep:
			return s, fmt.Errorf("%w: %s does not apply to %s; give it to Open, or to the day's With", ErrBadOption, o.name, caller)
		default:
			return s, fmt.Errorf("%w: %s does not apply to %s", ErrBadOption, o.name, caller)
		}
	}
	if err := errors.Join(s.Read.Feed.Validate(), s.Read.Sampling.Validate(), s.Fit.Validate(), s.Constraints.Validate()); err != nil {
		return s, fmt.Errorf("%w: %w", ErrBadOption, err)
	}
	if s.HorizonDuration > 0 {
		s.Horizon, s.HorizonDuration = float64(s.HorizonDuration)/float64(s.Read.Sampling.Step), 0
	}
	deepest := s.Read.Sampling.Levels - 1
	if s.Rule.Target > book.AtLevel(deepest) || s.Rule.Target < book.LastChanged {
		return s, fmt.Errorf("%w: the distance is to %v, but only levels 0 to %d are sampled", ErrBadOption, s.Rule.Target, deepest)
	}
	return s, nil
}

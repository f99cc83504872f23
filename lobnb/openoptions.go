package lobnb

import (
	"fmt"
	"maps"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// Levels sets how many of the best levels of each side are read. By default a
// sample has six, and a snapshot all that the file has.
func Levels(n int) Option {
	return option("Levels", forOpen, func(s *settings) { s.sampling.Levels, s.read.Levels = n, max(n, 0) })
}

// Step sets the time between samples, 30 seconds by default. It is the unit of
// time of r, σ², μ and λ.
func Step(d time.Duration) Option {
	return option("Step", forOpen, func(s *settings) { s.sampling.Step = d })
}

// MaxPause sets the longest time without a change to the book that is not a
// gap, five minutes by default.
func MaxPause(d time.Duration) Option {
	return option("MaxPause", forOpen, func(s *settings) { s.sampling.MaxPause = d })
}

// Hours samples only within periods such as "09:30-11:30,13:00-14:57", on the
// file's own clock.
func Hours(periods string) Option {
	return Option{"Hours", forOpen, func(s *settings) (err error) {
		s.sampling.Hours, err = book.ParseHours(periods)
		return err
	}}
}

// Window sets how many returns the rolling statistics use, 30 by default.
func Window(n int) Option {
	return Option{"Window", forOpen, func(s *settings) error {
		if s.window = n; n < realized.MinWindow {
			return fmt.Errorf("the window is %d returns; it must be at least %d", n, realized.MinWindow)
		}
		return nil
	}}
}

// Distance sets the order whose distance to fill is fitted: book.WeightedMean
// (the default), book.AtLevel(k) or book.LastChanged.
func Distance(target book.Target) Option {
	return option("Distance", forOpen, func(s *settings) { s.rule.Target = target })
}

// FromMid measures distances from the mid, not from the opposite best quote.
func FromMid() Option {
	return option("FromMid", forOpen, func(s *settings) { s.rule.FromMid = true })
}

// Symbol chooses one instrument of a file that holds several.
func Symbol(symbol string) Option {
	return option("Symbol", forOpen, func(s *settings) { s.read.Symbol = symbol })
}

// Format names the file's format, one of feed.Formats, if it cannot be told
// from the content.
func Format(name string) Option {
	return option("Format", forOpen, func(s *settings) { s.read.Format = name })
}

// TimeZone names the zone, such as "Asia/Shanghai", of clock times that name
// none. All times are shown in it.
func TimeZone(name string) Option {
	return Option{"TimeZone", forOpen, func(s *settings) (err error) {
		if s.read.Location, err = time.LoadLocation(name); err != nil {
			return fmt.Errorf("%q is not a time zone; use a name such as UTC or Asia/Shanghai", name)
		}
		return nil
	}}
}

// Date gives the date, as in "2010-08-20", of a file that has only clock times.
func Date(date string) Option {
	return Option{"Date", forOpen, func(s *settings) (err error) {
		if s.read.Date, err = time.Parse(time.DateOnly, date); err != nil {
			return fmt.Errorf("%q is not a date; write it as 2010-08-20", date)
		}
		return nil
	}}
}

// DateOrder settles dates such as 01/02/2024: "dmy" or "mdy".
func DateOrder(order string) Option {
	return option("DateOrder", forOpen, func(s *settings) { s.read.DateOrder = order })
}

// Columns names a table's columns by role, where they cannot be guessed. The
// roles are those of feed.Options.
func Columns(names map[string]string) Option {
	names = maps.Clone(names)
	return option("Columns", forOpen, func(s *settings) { s.read.Columns = names })
}

// Lenient skips corrupt rows and counts them in the day's Report, where they
// would otherwise be errors.
func Lenient() Option {
	return option("Lenient", forOpen, func(s *settings) { s.read.Lenient = true })
}

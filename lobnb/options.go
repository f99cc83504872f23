package lobnb

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/filename"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// Option changes one setting of Open, of a fit or of another analysis. Giving it to a
// function that it means nothing to is an error. Of two alike, the later holds.
type Option analysis.Option

// ErrBadOption is in the chain of every error about an option's value or place.
var ErrBadOption = analysis.ErrBadOption

type settings = analysis.Settings

func unwrap(options []Option) []analysis.Option {
	return generic.Map(options, func(o Option) analysis.Option { return analysis.Option(o) })
}

// option makes an Option whose value is checked later, with all the others.
func option(name string, kind analysis.Kind, set func(*settings)) Option {
	return checkedOption(name, kind, func(s *settings) error { set(s); return nil })
}

func checkedOption(name string, kind analysis.Kind, set func(*settings) error) Option {
	return Option(analysis.NewOption(name, kind, set))
}

func positiveOption(name string, kind analysis.Kind, value float64, set func(*settings)) Option {
	return checkedOption(name, kind, func(s *settings) error {
		if !(value > 0) || math.IsInf(value, 1) {
			return fmt.Errorf("%s is %v; it must be a positive number", name, value)
		}
		set(s)
		return nil
	})
}

// Levels sets how many of the best levels of each side are read. By default a
// sample has six, and a snapshot all that the file has.
func Levels(n int) Option {
	return option("Levels", analysis.Reading, func(s *settings) { s.Read.Sampling.Levels, s.Read.Feed.Levels = n, max(n, 0) })
}

// Step sets the time between samples, 30 seconds by default. It is the unit of
// time of r, σ², μ and λ.
func Step(d time.Duration) Option {
	return option("Step", analysis.Reading, func(s *settings) { s.Read.Sampling.Step = d })
}

// MaxPause sets the longest time without a change to the book that is not a
// gap, five minutes by default.
func MaxPause(d time.Duration) Option {
	return option("MaxPause", analysis.Reading, func(s *settings) { s.Read.Sampling.MaxPause = d })
}

// Hours samples only within periods such as "09:30-11:30,13:00-14:57", on the
// file's own clock.
func Hours(periods string) Option {
	return checkedOption("Hours", analysis.Reading, func(s *settings) (err error) {
		s.Read.Sampling.Hours, err = book.ParseHours(periods)
		return err
	})
}

// Window sets how many returns the rolling statistics use, 30 by default.
func Window(n int) Option {
	return checkedOption("Window", analysis.Reading, func(s *settings) error {
		s.Window = n
		if n < realized.MinWindow {
			return fmt.Errorf("the window is %d returns; it must be at least %d", n, realized.MinWindow)
		}
		return nil
	})
}

// Distance sets the order whose distance to fill is fitted: book.WeightedMean
// (the default), book.AtLevel(k) or book.LastChanged.
func Distance(target book.Target) Option {
	return option("Distance", analysis.Reading, func(s *settings) { s.Rule.Target = target })
}

// FromMid measures distances from the mid, not from the opposite best quote.
func FromMid() Option { return fromMid(true) }

func fromMid(on bool) Option {
	return option("FromMid", analysis.Reading, func(s *settings) { s.Rule.FromMid = on })
}

// Also names further files, folders or patterns that Open reads with the first as one series, in order of time.
func Also(names ...string) Option {
	names = slices.Clone(names)
	return option("Also", analysis.Series, func(s *settings) { s.Also = slices.Concat(s.Also, names) })
}

// NoDrift sets the rolling mean to 0, for every fit, the smile and the forecasts. That
// mean is mostly noise, and it moves the buyers' r and the sellers' in opposite ways.
func NoDrift() Option { return noDrift(true) }

func noDrift(on bool) Option {
	return option("NoDrift", analysis.Reading, func(s *settings) { s.NoDrift, s.BookDrift = on, s.BookDrift && !on })
}

// Symbol chooses one instrument of a file that holds several. A study also takes a list, such as "AAPL,MSFT".
func Symbol(symbol string) Option {
	return option("Symbol", analysis.Reading, func(s *settings) { s.Read.Feed.Symbol = symbol })
}

// Format names the file's format, one of feed.Formats, if it cannot be told
// from the content.
func Format(name string) Option {
	return option("Format", analysis.Reading, func(s *settings) { s.Read.Feed.Format = name })
}

// TimeZone names the zone, such as "Asia/Shanghai", of clock times that name
// none. All times are shown in it.
func TimeZone(name string) Option {
	return checkedOption("TimeZone", analysis.Reading, func(s *settings) (err error) {
		if s.Read.Feed.Location, err = time.LoadLocation(name); err != nil {
			return fmt.Errorf("%q is not a time zone; use a name such as UTC or Asia/Shanghai", name)
		}
		return nil
	})
}

// Date gives the date, as in "2010-08-20", of a file that has only clock times.
func Date(date string) Option {
	return checkedOption("Date", analysis.Reading, func(s *settings) (err error) {
		if s.Read.Feed.Date, err = time.Parse(time.DateOnly, date); err != nil {
			return fmt.Errorf("%q is not a date; write it as 2010-08-20", date)
		}
		return nil
	})
}

// DateOrder settles dates such as 01/02/2024: "dmy" or "mdy".
func DateOrder(order string) Option {
	return option("DateOrder", analysis.Reading, func(s *settings) { s.Read.Feed.DateOrder = order })
}

// Columns names a table's columns by role, where they cannot be guessed. The
// roles are those of feed.Options.
func Columns(names map[string]string) Option {
	names = maps.Clone(names)
	return option("Columns", analysis.Reading, func(s *settings) { s.Read.Feed.Columns = names })
}

// Lenient skips corrupt rows and counts them in the day's Report, where they
// would otherwise be errors.
func Lenient() Option { return lenient(true) }

func lenient(on bool) Option {
	return option("Lenient", analysis.Reading, func(s *settings) { s.Read.Feed.Lenient = on })
}

// Sort puts the rows of a table in order of time, where the file has them in another.
func Sort() Option { return sorted(true) }

func sorted(on bool) Option {
	return option("Sort", analysis.Reading, func(s *settings) { s.Read.Feed.Sort = on })
}

// CarrySides says that where a row gives only one side of the book, the other side stands as it was.
func CarrySides() Option { return carrySides(true) }

func carrySides(on bool) Option {
	return option("CarrySides", analysis.Reading, func(s *settings) { s.Read.Feed.CarrySides = on })
}

// Trades names a file of the book's trades, or a folder or pattern of such files. A folder or a zip that holds both needs none.
func Trades(path string) Option {
	path = tilde.Expand(path)
	return checkedOption("Trades", analysis.Reading, func(s *settings) error {
		s.Read.Feed.Trades = path
		atomicfile.Protect(path)
		_, err := os.Stat(path)
		if path != "" && errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(path, "*?[") {
			return filename.Missing(path, "")
		}
		return nil
	})
}

// DropSpikes drops the snapshots in which a price leaps far from the market and soon leaps back,
// as a stub quote or a mistyped price does. The day's Report counts them.
func DropSpikes() Option { return dropSpikes(true) }

func dropSpikes(on bool) Option {
	return option("DropSpikes", analysis.Reading, func(s *settings) { s.Read.DropSpikes = on })
}

// Keep adds further columns of the book's own file to the frames of the day and of its fits, as their
// last columns. Each sample gets the cell of the chosen instrument's last row at or before its time.
// Text stays text. A name that one of those frames has already, such as volume, gets the ending _kept.
// The file must be a table with one row for each snapshot, and is read once more for them.
func Keep(columns ...string) Option {
	columns = slices.Clone(columns)
	return option("Keep", analysis.Keep, func(s *settings) { s.Keep = columns })
}

// Steps sets how many samples share one r in FitGBM, FitWith and FitModel, two by default.
func Steps(n int) Option {
	return option("Steps", analysis.Steps, func(s *settings) { s.Fit.Steps = n })
}

// R0 sets the impatience rate of a fit's first sample, 1 by default.
func R0(r float64) Option {
	return option("R0", analysis.Start, func(s *settings) { s.Fit.R0 = r })
}

// U0 sets the utility of a fit's first sample. By default it follows from R0.
func U0(u float64) Option {
	return positiveOption("U0", analysis.Start, u, func(s *settings) { s.Fit.U0 = u })
}

// Rate sets the impatience rate that Smile, Implied, Waits, Forecasts and Rest
// hold fixed, 0.5 by default.
func Rate(r float64) Option {
	return positiveOption("Rate", analysis.Rate, r, func(s *settings) { s.Rate = r })
}

// Utility sets the utility that a smile holds fixed. By default it is 0.471
// times the median spread.
func Utility(u float64) Option {
	return positiveOption("Utility", analysis.Utility, u, func(s *settings) { s.Utility = u })
}

// EtaRatio keeps η₁ and η₂ of FitDEJD within a factor of one another. A factor
// of 1 makes them equal.
func EtaRatio(factor float64) Option {
	return option("EtaRatio", analysis.Constraints, func(s *settings) { s.Constraints.EtaRatio = factor })
}

// LambdaStep limits how far λ moves from one sample of FitDEJD to the next.
func LambdaStep(most float64) Option {
	return option("LambdaStep", analysis.Constraints, func(s *settings) { s.Constraints.LambdaStep = most })
}

// PStep limits how far p moves from one sample of FitDEJD to the next.
func PStep(most float64) Option {
	return option("PStep", analysis.Constraints, func(s *settings) { s.Constraints.PStep = most })
}

// OnlySide makes FitDEJD fit one side alone, and leave the other's results empty.
func OnlySide(side book.Side) Option {
	return option("OnlySide", analysis.Constraints, func(s *settings) { s.Constraints.Skip = [2]bool{side != Bid, side != Ask} })
}

// Horizon sets the number of steps within which Waits, Forecasts and Rest count
// a touch, and for which an order waits for a fill. It is 10 by default, 60 in MeasureRate and 1 in Drift.
func Horizon(steps float64) Option {
	return positiveOption("Horizon", analysis.Horizon, steps, func(s *settings) { s.Horizon, s.HorizonDuration = steps, 0 })
}

// HorizonDuration is Horizon as a length of time, such as 20*time.Minute, which is divided by the
// day's Step. Results still count in steps.
func HorizonDuration(d time.Duration) Option {
	return checkedOption("HorizonDuration", analysis.Horizon, func(s *settings) error {
		s.HorizonDuration = d
		if d <= 0 {
			return fmt.Errorf("the horizon is %v; it must be longer than 0", d)
		}
		return nil
	})
}

// Significance sets the chance that JumpTests finds a jump in a day that has
// none, 0.01 by default.
func Significance(alpha float64) Option {
	return checkedOption("Significance", analysis.Significance, func(s *settings) error {
		if !(alpha > 0 && alpha < 1) {
			return fmt.Errorf("the significance is %v; it must lie between 0 and 1", alpha)
		}
		s.Significance = alpha
		return nil
	})
}

// Named gives a fit the name under which figures and tables show it, in place of its model's.
func Named(name string) Option {
	return option("Named", analysis.FitName, func(s *settings) { s.FitName = name })
}

// Include adds the price models of some fits of the same day to Smile, Implied, Forecasts or Rest, after
// the built-in ones and under the fits' names. It is how a model given to FitWith or FitModel takes part.
func Include(fits ...*Fit) Option {
	included, err := unwrapFits(fits)
	return checkedOption("Include", analysis.Included, func(s *settings) error {
		s.Included = append(s.Included, included...)
		return err
	})
}

// Ticks sets how many trial orders Fills places on each side, six by default: at
// the best quote, one tick behind it, and so on.
func Ticks(n int) Option {
	return option("Ticks", analysis.Ladder, func(s *settings) { s.Order.Ticks = n })
}

// AtLevels makes Fills place its trial orders at the day's occupied Levels, not at Ticks.
func AtLevels() Option { return atLevels(true) }

func atLevels(on bool) Option {
	return option("AtLevels", analysis.Ladder, func(s *settings) { s.Order.AtLevels = on })
}

// Size sets the size of the orders of Fills, Follow, WillItFill and ScoreFills, in the book's
// own units. By default an order is tiny, so that any fill completes it.
func Size(size float64) Option {
	return positiveOption("Size", analysis.Size, size, func(s *settings) { s.Order.Size = size })
}

// Price sets the limit of the order of Follow and WillItFill. By default it is its own side's best quote.
func Price(limit float64) Option {
	return option("Price", analysis.Limit, func(s *settings) { s.Order.Price, s.Order.HasPrice = limit, true })
}

// Behind sets that limit in ticks behind its own side's best quote instead. Below 0 is inside the spread.
func Behind(ticks int) Option {
	return option("Behind", analysis.Limit, func(s *settings) { s.Order.Behind, s.Order.HasPrice = ticks, false })
}

// MakerFee sets what WillItFill pays on each unit that fills in the queue, in
// the units of the price. A rebate is negative.
func MakerFee(fee float64) Option {
	return option("MakerFee", analysis.Fees, func(s *settings) { s.Order.MakerFee = fee })
}

// TakerFee sets what WillItFill pays on each unit that crosses the spread.
func TakerFee(fee float64) Option {
	return option("TakerFee", analysis.Fees, func(s *settings) { s.Order.TakerFee = fee })
}

// LearnFrom gives WillItFill or Drift earlier days of the same instrument to learn from, in any order.
func LearnFrom(earlier ...*Day) Option {
	days, err := unwrapDays(earlier)
	return checkedOption("LearnFrom", analysis.Earlier, func(s *settings) error {
		s.Earlier = slices.Concat(s.Earlier, days)
		return err
	})
}

// Analyses makes RunStudy run some analyses on each day, for Study.Analyses and Study.Pooled. They are smoothness,
// power-law, start, sides, regressions, book, jumps, models, touch, future, impatience, fills, drift, measures and
// execution, and "all" stands for every one. docs/reference/studies.md describes them.
func Analyses(names ...string) Option {
	return checkedOption("Analyses", analysis.Analyses, func(s *settings) (err error) {
		s.Analyses, err = evidence.Choose(names)
		return err
	})
}

// ParseOption returns the Option behind a flag of the command line, given
// without its dashes: ParseOption("step", "10s") is Step(10*time.Second).
func ParseOption(name, value string) (Option, error) {
	parse, ok := optionParsers[name]
	if !ok {
		known := strings.Join(slices.Sorted(maps.Keys(optionParsers)), ", ")
		return Option{}, fmt.Errorf("%w: there is no %q; the options are %s", ErrBadOption, name, known)
	}
	o, err := parse(value)
	if err != nil {
		return Option{}, fmt.Errorf("%w: %s: %w", ErrBadOption, name, err)
	}
	return Option(analysis.Option(o).Renamed("--" + name)), nil
}

type optionParser func(value string) (Option, error)

var optionParsers = map[string]optionParser{
	"levels": wholeNumber(Levels), "step": duration(Step), "max-pause": duration(MaxPause), "hours": verbatim(Hours),
	"window": wholeNumber(Window), "from-mid": boolean(fromMid), "symbol": verbatim(Symbol), "format": verbatim(Format),
	"tz": verbatim(TimeZone), "date": verbatim(Date), "date-order": verbatim(DateOrder), "lenient": boolean(lenient),
	"sort": boolean(sorted), "carry-sides": boolean(carrySides),
	"steps": wholeNumber(Steps), "r0": number(R0), "u0": number(U0), "rate": number(Rate), "utility": number(Utility),
	"eta-ratio": number(EtaRatio), "lambda-step": number(LambdaStep), "p-step": number(PStep), "side": parseSide,
	"horizon": parseHorizon, "significance": number(Significance), "columns": parseColumns, "no-drift": boolean(noDrift),
	"trades": verbatim(Trades), "ticks": wholeNumber(Ticks), "at-levels": boolean(atLevels), "size": number(Size), "price": number(Price),
	"behind": wholeNumber(Behind), "maker-fee": number(MakerFee), "taker-fee": number(TakerFee), "drop-spikes": boolean(dropSpikes),
	"book-drift": boolean(func(on bool) Option { return bookDrift(on) }),
	"keep":       func(value string) (Option, error) { return Keep(strings.Split(value, ",")...), nil },
	"analyses":   func(value string) (Option, error) { return Analyses(strings.Split(value, ",")...), nil },
	"distance": func(value string) (Option, error) {
		target, err := book.ParseTarget(value)
		return Distance(target), err
	},
}

// parsed makes an optionParser from a parser of values and a description of them.
func parsed[T any](parse func(string) (T, error), wanted string, build func(T) Option) optionParser {
	return func(value string) (Option, error) {
		v, err := parse(value)
		if err != nil {
			return Option{}, fmt.Errorf("%q is not %s", value, wanted)
		}
		return build(v), nil
	}
}

func verbatim(build func(string) Option) optionParser {
	return func(value string) (Option, error) { return build(value), nil }
}

func wholeNumber(build func(int) Option) optionParser {
	return parsed(strconv.Atoi, "a whole number", build)
}

func number(build func(float64) Option) optionParser {
	return parsed(func(s string) (float64, error) { return strconv.ParseFloat(s, 64) }, "a number", build)
}

func duration(build func(time.Duration) Option) optionParser {
	return parsed(time.ParseDuration, "a duration such as 30s, 500ms or 5m", build)
}

func boolean(build func(on bool) Option) optionParser {
	return parsed(strconv.ParseBool, "true or false", build)
}

func parseHorizon(value string) (Option, error) {
	if steps, err := number(Horizon)(value); err == nil {
		return steps, nil
	}
	return parsed(time.ParseDuration, "a number of steps, or a duration such as 20m", HorizonDuration)(value)
}

func parseSide(value string) (Option, error) {
	for _, side := range analysis.Sides {
		if strings.EqualFold(value, side.String()) {
			return OnlySide(side), nil
		}
	}
	return Option{}, fmt.Errorf("%q is not bid or ask", value)
}

func parseColumns(value string) (Option, error) {
	names := map[string]string{}
	for pair := range strings.SplitSeq(value, ",") {
		role, name, ok := strings.Cut(pair, "=")
		if !ok {
			return Option{}, errors.New("write role=name pairs, such as time=ts,bid_price=bp{k}")
		}
		names[strings.TrimSpace(role)] = name
	}
	return Columns(names), nil
}

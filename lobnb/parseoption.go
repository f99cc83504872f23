package lobnb

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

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
	o.name = "--" + name
	return o, nil
}

type optionParser func(value string) (Option, error)

var optionParsers = map[string]optionParser{
	"levels": wholeNumber(Levels), "step": duration(Step), "max-pause": duration(MaxPause),
	"hours": verbatim(Hours), "window": wholeNumber(Window), "from-mid": toggle(FromMid),
	"symbol": verbatim(Symbol), "format": verbatim(Format), "tz": verbatim(TimeZone),
	"date": verbatim(Date), "date-order": verbatim(DateOrder), "lenient": toggle(Lenient),
	"steps": wholeNumber(Steps), "r0": number(R0), "u0": number(U0),
	"rate": number(Rate), "utility": number(Utility),
	"eta-ratio": number(EtaRatio), "lambda-step": number(LambdaStep), "p-step": number(PStep), "side": parseSide,
	"horizon": number(Horizon), "significance": number(Significance),
	"columns": parseColumns,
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

func toggle(build func() Option) optionParser {
	return parsed(strconv.ParseBool, "true or false", func(on bool) Option {
		if on {
			return build()
		}
		return Option{}
	})
}

func parseSide(value string) (Option, error) {
	for _, side := range sides {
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

package main

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/advice"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// questionFlags may each be a list.
var questionFlags = []flagSpec{
	{"at", "TIME,…", "when the order is placed, such as 10:30 or 2023-07-11T10:30:15 (required, except for a score)"},
	{"side", "buy|sell,…", "whether it buys or sells; bid and ask are accepted too (required, except for a score)"},
	{"price", "P,…", "the order's limit price (default: the best quote of its own side)"},
	{"behind", "TICKS,…", "the limit price as ticks behind that quote; a negative number is inside the spread"},
	{"size", "Q,…", "the order's size, or tiny (the default), which is so small that any fill completes it"},
}

// chanceFlags hold for all the questions.
var chanceFlags = []flagSpec{
	{"horizon", "STEPS", "the longest wait to forecast, in steps or as a duration such as 20m (default 10)"},
	{"maker-fee", "FEE", "the fee on each unit that fills while it waits; a rebate is negative"},
	{"taker-fee", "FEE", "the fee on each unit that trades at once by crossing the spread"},
}

var scoreFlags = []flagSpec{
	{"score", "", "score the forecast instead, at each size: learn from the first half of the day, or until --at, and try it on the rest"},
	{"calibration", "", "as --score, but print how often the orders filled in each tenth of the range of chances"},
	{"examples", "", "as --score, but print each order with its inputs, forecast and outcome, to try another model on"},
}

var chanceCommand = command{
	name: "chance", operand: manyFiles,
	summary: "forecast whether an order will fill, and which price is best",
	details: `Forecasts what will become of an order, using only data from before it is placed. It prints a
row for each horizon, which is the number of steps that you are willing to wait. Whatever has
not filled by then is assumed to cross the spread.

The columns are horizon, the order's price, the chance that all of it fills, and the saving that
you can expect on each unit, compared with crossing the spread at once. best_price is the price
with the highest expected saving, and best_saving is that saving. share is the expected share of
the order that fills, and best_chance and best_share are the chance and the share at best_price.
advice is "rest", "cross now" or "wait then cross". crossing is the mean price of crossing at
once, through all the book that the file has. The last columns are the order's time, side and size.

Give several times, sides, prices or sizes with commas, and every combination is answered.

--score prints a row for each size. volume is about what traded within a horizon. chance and share
are the mean forecasts, filled and share_filled are what happened, and calibration_error is the
mean gap between chance and filled within a tenth of the range. brier is the mean squared error,
and brier_paper and brier_rate are those of two rivals. docs/method/fills.md has the method.

The order is placed in the last FILE, and --trades belongs to that file. Any files before it are
earlier days of the same instrument, from which the forecast also learns.`,
	examples: []string{
		"lobnb chance equilibrium --at 10:30 --side buy --behind 2 --size 100",
		"lobnb chance equilibrium --at 10:30,14:00 --side buy,sell --behind 0,1,2",
		"lobnb chance equilibrium --score --size tiny,50,2000 --horizon 1m",
		"lobnb chance monday.zip tuesday.zip --at 09:35 --side sell --price 51.2 --taker-fee 0.003",
	},
	flags: withOpenFlags(slices.Concat(questionFlags, chanceFlags, scoreFlags)...),
	run: func(in *invocation) error {
		scores := slices.DeleteFunc(slices.Clone(scoreFlags), func(f flagSpec) bool { return !in.given(f.name) })
		switch {
		case len(in.operands) == 0:
			return usagef("it needs at least one FILE")
		case in.given("calibration") && in.given("examples"):
			return usagef("--calibration and --examples do not go together")
		case len(scores) > 0:
			return in.scoreForecast(scores[0].name)
		case !in.given("side") || !in.given("at"):
			return usagef("it needs a time and a side, as in --at 10:30 --side buy")
		case in.given("price") && in.given("behind"):
			return usagef("--price and --behind do not go together")
		}
		return in.answerQuestions()
	},
}

// choice is one value of a list. Without its flag, a list has the zero choice, which changes nothing.
type choice struct {
	text   string
	option lobnb.Option
}

// number is 0 for a tiny size.
func (c choice) number() float64 {
	x, _ := strconv.ParseFloat(c.text, 64)
	return x
}

// maybeOneNumber matches a list that may be a single number with commas, as 1,500 and 51,25 are.
var maybeOneNumber = map[string]*regexp.Regexp{
	"size":  regexp.MustCompile(`^\d{1,3}(,\d{3})+$`),
	"price": regexp.MustCompile(`^\d{1,3}(,\d{3})+(\.\d+)?$|^\d+,\d+$`),
}

// list returns the values of a flag.
func (in *invocation) list(flag string) (choices []choice, _ error) {
	list, given := in.values[flag]
	if !given {
		return []choice{{}}, nil
	}
	texts := generic.Map(strings.Split(list, ","), strings.TrimSpace)
	if pattern := maybeOneNumber[flag]; pattern != nil && pattern.MatchString(list) {
		if slices.ContainsFunc(texts, func(text string) bool { return text[0] == '0' }) {
			return nil, usagef("--%s takes a list with commas, so write %s with a decimal point and no other marks", flag, list)
		}
		in.note(fmt.Sprintf("--%s %s is taken for %s", flag, list, phrase.Count(len(texts), flag)))
	}
	for _, text := range texts {
		option, err := lobnb.ParseOption(flag, text)
		if flag == "size" && strings.EqualFold(text, "tiny") {
			option, err = lobnb.Option{}, nil
		}
		if err == nil { // A bad value is told before any long reading.
			_, err = analysis.Defaults().With("an order", analysis.Limit|analysis.Size, unwrap([]lobnb.Option{option}))
		}
		if err != nil {
			return nil, err
		}
		choices = append(choices, choice{text, option})
	}
	return choices, nil
}

// question is one combination of the lists' values.
type question struct {
	at          string
	side        book.Side
	limit, size choice
}

func (in *invocation) questions() (all []question, _ error) {
	var sides []book.Side
	for name := range strings.SplitSeq(in.values["side"], ",") {
		side, known := map[string]book.Side{"buy": lobnb.Bid, "bid": lobnb.Bid, "sell": lobnb.Ask, "ask": lobnb.Ask}[strings.ToLower(strings.TrimSpace(name))]
		if !known {
			return nil, usagef("--side takes buy or sell, not %q", name)
		}
		sides = append(sides, side)
	}
	limit := "behind"
	if in.given("price") {
		limit = "price"
	}
	limits, errLimits := in.list(limit)
	sizes, errSizes := in.list("size")
	for _, at := range analysis.SplitTimes(in.values["at"]) {
		for _, side := range sides {
			for _, limit := range limits {
				for _, size := range sizes {
					all = append(all, question{at, side, limit, size})
				}
			}
		}
	}
	return all, cmp.Or(errLimits, errSizes)
}

// answerQuestions leaves out, with a warning, a question that has no answer. It fails only if none has.
func (in *invocation) answerQuestions() error {
	questions, err := in.questions()
	if err != nil {
		return err
	}
	largest := slices.Max(generic.Map(questions, func(q question) float64 { return q.size.number() }))
	days, err := in.learn(analysis.SplitTimes(in.values["at"]), largest)
	if err != nil {
		return err
	}
	var answers []analysis.Answered
	var last *lobnb.FillForecast
	var warnings repeatedWarnings
	var firstErr error
	for _, q := range questions {
		forecast, err := days.last.WillItFill(q.at, q.side, append(days.options, q.limit.option, q.size.option)...)
		if err != nil {
			firstErr = cmp.Or(firstErr, err)
			warnings.add("a question is left out: "+err.Error(), q.at)
			continue
		}
		last, answers = forecast, append(answers, analysis.Answered{Order: forecast.Order, Answer: forecast.Answer})
		for _, warning := range forecast.Answer.Warnings {
			warnings.add(warning, q.at)
		}
	}
	switch {
	case last == nil:
		return firstErr
	case len(questions) == 1:
		in.summarise(last)
		in.warnings = last.Warnings()
	default:
		in.summarise(fmt.Sprintf("%d of %d questions were answered, each from the data before its time.", len(answers), len(questions)))
		in.warnings = append(warnings.sentences(), last.Warnings()[len(last.Answer.Warnings):]...)
	}
	return in.writeFrame(analysis.AnswerFrame(answers))
}

// repeatedWarnings says each warning once, however many questions raise it.
type repeatedWarnings struct {
	texts []string
	times map[string][]string // of the questions that raised each
}

func (w *repeatedWarnings) add(text, at string) {
	if w.times == nil {
		w.times = map[string][]string{}
	}
	if w.times[text] == nil {
		w.texts = append(w.texts, text)
	}
	w.times[text] = append(w.times[text], at)
}

func (w *repeatedWarnings) sentences() []string {
	return generic.Map(w.texts, func(text string) string {
		return fmt.Sprintf("%s (%s, first at %s)", text, phrase.Count(len(w.times[text]), "question"), w.times[text][0])
	})
}

// scoreForecast is given the flag that asked for a score.
func (in *invocation) scoreForecast(flag string) error {
	for _, other := range []string{"side", "price", "behind", "maker-fee", "taker-fee"} {
		if in.given(other) {
			return usagef("--%s does not go with --%s, which tries orders at six ticks of both sides", other, flag)
		}
	}
	sizes, err := in.list("size")
	if err != nil {
		return err
	}
	var times []string
	if in.given("at") {
		if times = analysis.SplitTimes(in.values["at"]); len(times) > 1 {
			return usagef("with --%s, --at is the one time at which the learning ends", flag)
		}
	}
	days, err := in.learn(times, 0)
	if err != nil {
		return err
	}
	day := days.sampled
	settings, err := day.Settings.With("the score of the forecast", analysis.Horizon|analysis.Forecast, unwrap(days.options))
	if err != nil {
		return err
	}
	trained, split, horizon, err := day.Exam(settings)
	if err == nil && times != nil {
		split, err = day.ParseTime(times[0])
	}
	if err != nil {
		return err
	}
	scores := make([]analysis.SizeScore, len(sizes))
	for i, size := range sizes {
		scores[i] = analysis.SizeScore{Size: size.number(), Horizon: horizon}
		if scores[i].Score, err = trained.ScoreSize(split, horizon, size.number()); err != nil {
			return err
		}
	}
	largest := slices.Max(generic.Map(sizes, choice.number))
	in.summarise(fmt.Sprintf("The forecast learnt until %s, and was tried on %d later orders of each size, with a horizon of %s of %v. %s",
		book.FormatTime(split), scores[0].Trials, phrase.Count(horizon, "step"), day.Step(),
		advice.Basis(day.Feed.Detail, scores[0].Detail, largest, trained.Notes)))
	if in.warnings = advice.OnFlow(day, trained.Notes); settings.Horizon != math.Ceil(settings.Horizon) {
		in.warnings = append(in.warnings, fmt.Sprintf("A forecast counts whole steps, so the horizon of %.4g steps was rounded up.", settings.Horizon))
	}
	switch {
	case in.given("examples"):
		return in.writeExamples(trained.Forecaster, split, scores)
	case in.given("calibration"):
		return in.writeFrame(analysis.CalibrationFrame(scores))
	}
	return in.writeFrame(analysis.ScoreFrame(scores))
}

func (in *invocation) writeExamples(f *fill.Forecaster, split time.Time, scores []analysis.SizeScore) error {
	none := analysis.ExampleFrame(nil)
	fractional := slices.DeleteFunc(none.Names(), func(name string) bool { return none.Col(name).Type() != series.Float })
	return in.writeTable(func(out *tablefile.Writer) error {
		rows := tablefile.Rows[fill.Example]{Writer: out, Frame: analysis.ExampleFrame, Fractional: fractional}
		for _, s := range scores {
			examples, err := f.Examples(split, s.Horizon, s.Size)
			if err != nil {
				return err
			}
			for example := range examples {
				if err := rows.Add(example); err != nil {
					return err
				}
			}
		}
		return rows.Flush()
	})
}

// learntDays is the last operand, which has learnt from them all, with the options that it learnt under.
type learntDays struct {
	last    *lobnb.Day
	sampled *analysis.Sampled
	options []lobnb.Option
}

// learn reads each operand once. It looks out for some times, at which orders up to a size will be asked about.
func (in *invocation) learn(times []string, size float64) (days learntDays, _ error) {
	options, err := in.options(chanceFlags...)
	if err != nil {
		return days, err
	}
	plan := analysis.PlanForecast(times, size, unwrap(options))
	earlier, err := in.readEarlier(plan)
	if err != nil {
		return days, err
	}
	in.operand = in.operands[len(in.operands)-1]
	days.options = slices.Clip(append(options, lobnb.LearnFrom(earlier...)))
	days.last, err = in.readFlow(func(d *analysis.Sampled) (source.Plan, error) {
		days.sampled = d
		return plan(d)
	})
	return days, err
}

// readEarlier reads all the operands but the last under a plan, in order of time and without --trades.
func (in *invocation) readEarlier(plan analysis.Plan) (days []*lobnb.Day, _ error) {
	names, starts := slices.Clone(in.operands[:len(in.operands)-1]), map[string]time.Time{}
	for i := 0; i < len(names) && len(names) > 1; i++ {
		in.operand = names[i]
		options, err := in.inputOptions()
		if err != nil {
			return nil, err
		}
		if src, s, err := analysis.Locate("Open", 0, names[i], unwrap(append(options, lobnb.Trades("")))); err == nil {
			starts[names[i]] = src.Start(s.Read)
		}
	}
	slices.SortStableFunc(names, func(a, b string) int { return starts[a].Compare(starts[b]) })
	for _, in.operand = range names {
		day, err := in.read(plan, lobnb.Trades(""))
		if err != nil {
			return nil, err
		}
		days = append(days, day)
	}
	return days, nil
}

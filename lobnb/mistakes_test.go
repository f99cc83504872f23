package lobnb_test

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"
	"gonum.org/v1/plot"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/micro"
)

// functions are the package's exported functions, other than those that stop the program on purpose.
var functions = map[string]any{
	"Open": lobnb.Open, "OpenDefault": lobnb.OpenDefault, "Synthetic": lobnb.Synthetic, "FromFrame": lobnb.FromFrame,
	"FromSnapshots": lobnb.FromSnapshots, "FromEvents": lobnb.FromEvents, "PaperExcerpt": lobnb.PaperExcerpt, "PaperDailyStatistics": lobnb.PaperDailyStatistics,
	"Compare": lobnb.Compare, "Smoothness": lobnb.Smoothness, "DailyStatistics": lobnb.DailyStatistics, "MeanRow": lobnb.MeanRow,
	"RunExperiment": lobnb.RunExperiment, "RunStudy": lobnb.RunStudy, "OpenStudy": lobnb.OpenStudy, "NewTable": lobnb.NewTable,
	"WriteCSV": lobnb.WriteCSV, "Save": lobnb.Save, "WriteSnapshots": lobnb.WriteSnapshots, "SaveSnapshots": lobnb.SaveSnapshots,
	"ParseOption": lobnb.ParseOption, "Include": lobnb.Include, "BookDrift": lobnb.BookDrift, "LearnFrom": lobnb.LearnFrom,
	"DefaultOptions": lobnb.DefaultOptions, "OpenDefaultOr": lobnb.OpenDefaultOr, "Equilibrium": lobnb.Equilibrium, "ReadTrades": lobnb.ReadTrades,
	"Hyper": lobnb.Hyper, "Regime": lobnb.Regime, "AnalyzeDays": lobnb.AnalyzeDays, "Pool": lobnb.Pool, "ReadOrders": lobnb.ReadOrders,
	"MedianRow": lobnb.MedianRow, "PoolAgainst": lobnb.PoolAgainst,
}

func TestEveryExportedFunctionAndTypeIsTriedWithMistakes(t *testing.T) {
	types := generic.Map(goodValues(t), func(v any) string { return reflect.Indirect(reflect.ValueOf(v)).Type().Name() })
	declaration := regexp.MustCompile(`(?m)^(?:func|type) ([A-Z]\w*).*`)
	for _, name := range lobnb.Must(filepath.Glob("*.go")) {
		for _, found := range declaration.FindAllStringSubmatch(string(lobnb.Must(os.ReadFile(name))), -1) {
			onlyKeepsItsArgument := strings.Contains(found[0], ") Option {")
			stops := slices.Contains([]string{"Must", "Show", "Showf", "Check"}, found[1])
			if !strings.HasSuffix(name, "_test.go") && !onlyKeepsItsArgument && !stops && functions[found[1]] == nil && !slices.Contains(types, found[1]) {
				t.Errorf("add %s to functions or goodValues", found[1])
			}
		}
	}
}

// goodValues returns a sound value of each exported type.
func goodValues(t *testing.T) []any {
	day := thinDay()
	implied, report := lobnb.Must(day.Implied()), day.Report()
	market := thinMarket()
	market.Close, market.Events = market.Open+time.Hour, 1000
	short := shortEquilibrium()
	return []any{
		lobnb.Must(short.Backtest(backtest.Settings{}, buyOnce)), lobnb.Must(short.Execute(backtest.Task{Within: time.Minute}, backtest.Settings{})),
		lobnb.Must(short.Trades()), lobnb.Must(short.Fills()), lobnb.Must(short.Follow("08:10", lobnb.Bid)),
		lobnb.Must(short.Measures(micro.Settings{})), lobnb.Must(short.MeasureRate()), lobnb.Must(short.WillItFill("08:50", lobnb.Ask)),
		day, lobnb.Must(day.FitGBM()), lobnb.Must(day.Smile()), implied, lobnb.Must(implied.Through(24 * time.Hour)),
		lobnb.Must(day.JumpTests()), lobnb.Must(day.FitReturns()), lobnb.Must(day.Waits()), lobnb.Must(day.Forecasts()), lobnb.Must(short.Drift()),
		lobnb.Must(day.Rest(lobnb.Ask)), lobnb.Must(lobnb.RunExperiment(market, 1)), lobnb.NewTable("a"), report, lobnb.Option{}, lobnb.Regime(),
		lobnb.Must(lobnb.OpenStudy(filepath.Join(testfiles.Root(t), "lobnb/testdata/study-v1"))),
	}
}

// argument is a value to pass, and whether that is a mistake.
type argument struct {
	reflect.Value
	wrong bool
}

// arguments returns what to try for a parameter: its zero value, and the mistakes and the sound value that its type has.
func arguments(kind reflect.Type, good []any) []argument {
	zero := reflect.Zero(kind)
	switch {
	case kind == reflect.TypeFor[book.Side]():
		return []argument{{zero, false}, {reflect.ValueOf(book.Side(2)), true}, {reflect.ValueOf(book.Side(-1)), true}}
	case kind.Kind() == reflect.Pointer:
		sound := good[slices.IndexFunc(good, func(v any) bool { return reflect.TypeOf(v) == kind })]
		return []argument{{reflect.ValueOf(sound), false}, {zero, true}, {reflect.New(kind.Elem()), true}}
	case kind.Kind() == reflect.Func:
		returnsZero := reflect.MakeFunc(kind, func([]reflect.Value) (results []reflect.Value) {
			for result := range kind.Outs() {
				results = append(results, reflect.Zero(result))
			}
			return results
		})
		return []argument{{zero, true}, {returnsZero, false}}
	case kind == reflect.TypeFor[io.Writer]():
		return []argument{{zero, true}, {reflect.ValueOf((*os.File)(nil)), true}}
	case kind == reflect.TypeFor[string]():
		return []argument{{reflect.ValueOf("absent.csv"), false}}
	case kind == reflect.TypeFor[[]float64]():
		return []argument{{zero, false}, {reflect.ValueOf(make([]float64, 100_000)), false}}
	}
	return []argument{{zero, false}}
}

// tryAll calls a function with every combination of arguments after the first few.
func tryAll(t *testing.T, name string, function reflect.Value, good []any, first ...argument) {
	if kind, n := function.Type(), len(first); n < kind.NumIn() {
		parameter := kind.In(n)
		if kind.IsVariadic() && n == kind.NumIn()-1 {
			parameter = parameter.Elem()
		}
		for _, next := range arguments(parameter, good) {
			tryAll(t, name, function, good, append(slices.Clone(first), next)...)
		}
		return
	}
	wrong := slices.ContainsFunc(first, func(a argument) bool { return a.wrong })
	defer func() {
		if fault := recover(); fault != nil {
			t.Errorf("%s panics: %v\n%s", name, fault, debug.Stack())
		}
	}()
	results := function.Call(generic.Map(first, func(a argument) reflect.Value { return a.Value }))
	var err error
	switch last := results[len(results)-1]; v := last.Interface().(type) {
	case dataframe.DataFrame:
		err = v.Err
	case *chart.Figure:
		err = v.Err()
	case iter.Seq2[book.Snapshot, error]:
		for _, err = range v {
			break
		}
	default:
		if last.Type() != reflect.TypeFor[error]() {
			return
		}
		err, _ = v.(error)
	}
	if wrong && err == nil {
		t.Errorf("%s lets a mistake pass", name)
	}
}

func TestNoMistakePanicsOrPassesUnreported(t *testing.T) {
	good := goodValues(t)
	t.Chdir(t.TempDir())
	t.Setenv("LOBNB_DATA", "absent.csv")
	for name, function := range functions {
		tryAll(t, name, reflect.ValueOf(function), good)
	}
	for _, value := range good {
		kind := reflect.TypeOf(value)
		receivers := arguments(kind, good)
		for _, shortened := range withEachSliceShortened(reflect.ValueOf(value)) {
			receivers = append(receivers, argument{shortened, false})
		}
		for method := range kind.Methods() {
			for _, receiver := range receivers {
				// The zero Table is an empty one, and so no mistake.
				receiver.wrong = receiver.wrong && (kind != reflect.TypeFor[*lobnb.Table]() || receiver.IsNil())
				tryAll(t, fmt.Sprint(kind, ".", method.Name), method.Func, good, receiver)
				_ = os.Remove("absent.csv") // which SaveSnapshots makes
			}
		}
	}
}

// withEachSliceShortened returns copies of a result, in each of which one exported slice is empty or has lost its first item.
func withEachSliceShortened(result reflect.Value) (copies []reflect.Value) {
	if result.Kind() != reflect.Pointer {
		return nil
	}
	for _, field := range reflect.VisibleFields(result.Type().Elem()) {
		if !field.IsExported() || field.Type.Kind() != reflect.Slice {
			continue
		}
		whole := result.Elem().FieldByIndex(field.Index)
		for _, start := range []int{1, whole.Len()} {
			changed := reflect.New(result.Type().Elem())
			changed.Elem().Set(result.Elem())
			changed.Elem().FieldByIndex(field.Index).Set(whole.Slice(start, whole.Len()))
			copies = append(copies, changed)
		}
	}
	return copies
}

// stoppedBy returns the error with which Show stops a program that is not a notebook's cell.
func stoppedBy(items ...any) (err error) {
	defer func() { err, _ = recover().(error) }()
	lobnb.Show(items...)
	return nil
}

func TestShowSaysWhatWentWrong(t *testing.T) {
	if err := stoppedBy(lobnb.Open("typo.csv")); !errors.Is(err, fs.ErrNotExist) || !errorSays(err, "typo.csv") {
		t.Errorf("a missing file: got %v", err)
	}
	if err := stoppedBy(lobnb.Must(thinDay().FitGBM()).RateAndMid(2)); !errorSays(err, "there is no side 2") {
		t.Errorf("a side of 2: got %v", err)
	}
	for _, value := range append(goodValues(t), &chart.Figure{}, &plot.Plot{}, &lobnb.Report{}) {
		if kind := reflect.TypeOf(value); kind.Kind() == reflect.Pointer {
			if err := stoppedBy(reflect.Zero(kind).Interface()); err == nil || errors.As(err, new(runtime.Error)) {
				t.Errorf("a nil %v: got %v", kind, err)
			}
		}
	}
}

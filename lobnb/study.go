package lobnb

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/phrase"
	"github.com/go-lob/lobnb/lobnb/internal/study"
	"github.com/go-lob/lobnb/lobnb/internal/study/daily"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// DailyStatistics fits both models, with their defaults, to each calendar date
// of each Day, and returns the paper's daily table. The columns are source, date,
// and the mean and standard deviation of r and U for each model and side, named
// like gbm_bid_r_mean and dejd_ask_u_std. A date that cannot be fitted keeps its
// row, with NaN; it is an error if none of a Day's dates can.
func DailyStatistics(days ...*Day) (dataframe.DataFrame, error) {
	t := NewTable(analysis.DailyColumns()...)
	for _, d := range days {
		day := d.orEmpty()
		if len(day.Samples) == 0 {
			return dataframe.DataFrame{}, cmp.Or(d.check(), day.CheckFittable())
		}
		var failures []error
		for date, alone := range day.Dates() {
			values, _, err := alone.DailyValues()
			t.Add(append([]any{day.Source.Label, date}, generic.Map(values, func(v float64) any { return v })...)...)
			failures = append(failures, err)
		}
		if !slices.Contains(failures, nil) {
			return dataframe.DataFrame{}, failures[len(failures)-1]
		}
	}
	return t.Frame(), nil
}

// PaperDailyStatistics returns the paper's own daily table, its figures 12 and
// 13, with the columns of DailyStatistics.
func PaperDailyStatistics() dataframe.DataFrame {
	printed := dataframe.ReadCSV(strings.NewReader(datasets.DailyStatistics()))
	return dataframe.New(series.New(slices.Repeat([]string{"the paper, FDAX"}, printed.Nrow()), series.String, "source")).CBind(printed)
}

// MeanRow returns a dataframe of one row with the mean of each numeric column,
// leaving out missing values, like the last row of the paper's daily table. The
// first column, if it is text, reads "mean". Append it with the frame's RBind.
//
// A day whose fit is unstable can have an r in the hundreds, and so carry the mean of
// many days. Set MedianRow beside it.
func MeanRow(frame dataframe.DataFrame) dataframe.DataFrame {
	return summaryRow(frame, "mean", func(values []float64) float64 { return stat.Mean(values, nil) })
}

// MedianRow is MeanRow with medians, which a few wild days cannot move.
func MedianRow(frame dataframe.DataFrame) dataframe.DataFrame {
	return summaryRow(frame, "median", stats.Median)
}

func summaryRow(frame dataframe.DataFrame, label string, of func([]float64) float64) dataframe.DataFrame {
	if frame.Err != nil {
		return frame
	}
	cells := make([]any, frame.Ncol())
	for j, name := range frame.Names() {
		switch c := frame.Col(name); {
		case c.Type() == series.Float || c.Type() == series.Int:
			cells[j] = of(slices.DeleteFunc(c.Float(), math.IsNaN))
		case j == 0:
			cells[j] = label
		default:
			cells[j] = ""
		}
	}
	return NewTable(frame.Names()...).Add(cells...).Frame()
}

// Study is both fits of many days, stored in a folder. It holds none of them in
// memory: each method reads what it needs.
type Study struct{ results *study.Results }

// RunStudy fits both models to every instrument and date in some files, folders
// or patterns, on all cores, and stores the results in dir. Days that are there
// already, from the same content and options, are not fitted again. It takes the
// options of Open, and Steps, R0, U0 and Analyses. Long work shows its progress.
//
// The folder is described in docs/reference/studies.md. A bad file does not stop the
// rest, and is no error: see Failures. It is an error only if every file fails in a
// folder that has earlier results, which then stay as they were.
func RunStudy(dir string, names []string, options ...Option) (*Study, error) {
	plan, err := daily.Plan(dir, study.Find(names...), unwrap(options)...)
	if err != nil {
		return nil, err
	}
	return newStudy(plan.Run())
}

// RunStudy is the function RunStudy for the files that this day was read from and any others that
// are named. The day's own options hold for all of them, and those given here come after. A day that
// came from no file, such as a synthetic one, lends only its options.
func (d *Day) RunStudy(dir string, others []string, options ...Option) (*Study, error) {
	if err := cmp.Or(d.check(), d.orEmpty().CheckWhole("RunStudy")); err != nil {
		return nil, err
	}
	own := d.data.Source.Paths
	if _, inCatalogue := datasets.Find(d.data.Source.Name); inCatalogue {
		own = []string{d.data.Source.Name} // only under its name does it get its date, zone and trades
	}
	if len(own)+len(others) == 0 {
		return nil, fmt.Errorf("%s was not read from a file, so name the days to study", d.Name())
	}
	asThisDay := option("the day's options", analysis.Reading, func(s *settings) { *s = d.data.Settings })
	return RunStudy(dir, slices.Concat(own, others), append([]Option{asThisDay}, options...)...)
}

// OpenStudy returns the finished study in a folder, as it was stored. It needs
// none of the files that the study read.
func OpenStudy(dir string) (*Study, error) { return newStudy(study.Open(dir)) }

func newStudy(results *study.Results, err error) (*Study, error) {
	if err != nil {
		return nil, err
	}
	return &Study{results}, nil
}

func (s *Study) check() error {
	return checkMade(s != nil && s.results != nil, "Study", "RunStudy or OpenStudy")
}

// String counts the days and the files, and says if the folder holds another run's results.
func (s *Study) String() string {
	if err := s.check(); err != nil {
		return err.Error()
	}
	r := s.results
	text := fmt.Sprintf("A study of %s from %s", phrase.Count(r.Days, "day"), phrase.Count(r.Files-r.Failed, "file"))
	if r.Failed > 0 {
		text += fmt.Sprintf("; %s failed", phrase.Count(r.Failed, "other file"))
	}
	if r.Notice != "" {
		text += ". " + r.Notice
	}
	return text
}

// Failures returns one error for each file that has no results, or nil.
func (s *Study) Failures() (failures []error) {
	if err := s.check(); err != nil {
		return []error{err}
	}
	for file, err := range s.results.All() {
		if file.Error != "" {
			err = errors.New(file.Error)
		}
		if err != nil {
			failures = append(failures, err)
		}
	}
	return failures
}

// Frame returns the paper's daily table: the columns of DailyStatistics, then
// symbol, samples, status ("ok", or why the row is empty), path, which is where
// in the study's folder the day's fits are, and warnings.
func (s *Study) Frame() dataframe.DataFrame { return s.table(daily.Frame) }

func (s *Study) table(of func(*study.Results) dataframe.DataFrame) dataframe.DataFrame {
	if err := s.check(); err != nil {
		return tablefile.Failed(err)
	}
	return of(s.results)
}

// WriteCSV writes what the function WriteCSV would write of Frame, in constant memory.
func (s *Study) WriteCSV(w io.Writer) error {
	if err := cmp.Or(s.check(), checkWriter(w)); err != nil {
		return err
	}
	return daily.WriteCSV(w, s.results)
}

// Mean returns the last row of the paper's daily table, as MeanRow does: the mean
// of each statistic over the days that have it.
func (s *Study) Mean() dataframe.DataFrame { return s.table(daily.Mean) }

// Median is Mean with medians, which a few wild days cannot move.
func (s *Study) Median() dataframe.DataFrame { return s.table(daily.Median) }

// Warnings says if a few days carry any of the values of Mean. Each day's own warnings are in Frame.
func (s *Study) Warnings() []string {
	if s.check() != nil {
		return nil
	}
	return daily.Warnings(s.results)
}

// Analyses returns what the option Analyses asked for, with a row for each row of Frame. The columns
// are source, date, symbol, and the statistics that docs/reference/studies.md lists. A day that lacks one has NaN.
func (s *Study) Analyses() dataframe.DataFrame { return s.table(daily.Analyses) }

// Pooled returns a row for each statistic of Analyses. The columns are analysis, statistic, its mean over the
// days, the low and high ends of a 95% interval, std_err, how many days, stocks and dates have a value, and the median.
// The interval allows for days of the same stock and of the same date. A stock is a symbol, or else a file.
func (s *Study) Pooled() dataframe.DataFrame { return evidence.PoolTable(s.Analyses()) }

// PoolAgainst is Pool with a last column, p_value, which tests whether each statistic's mean differs from a threshold.
// It is below 0.05 just when the interval leaves the threshold out, which a test made from std_err is not for a share.
func PoolAgainst(byDay dataframe.DataFrame, threshold float64) dataframe.DataFrame {
	if err := tablefile.Err(byDay); err != nil {
		return tablefile.Failed(err)
	}
	if math.IsNaN(threshold) {
		return tablefile.Failed(errors.New("the threshold is not a number"))
	}
	return evidence.PoolAgainst(byDay, threshold)
}

// Figure draws the daily table across days: the mean r, how much r varies within
// a day, and the mean U, for both models and sides. Days go by date, or in the
// table's order if one has no date. Of more than 5,000 it draws an even share.
func (s *Study) Figure() *chart.Figure {
	return draw(s, func() *chart.Figure { return daily.Figure(s.results) })
}

// FitFrame returns what Fit.Frame gave for a row of the table, counted from 0, as far as
// log_u_ask. The model is "gbm" or "dejd".
func (s *Study) FitFrame(row int, model string) (dataframe.DataFrame, error) {
	if err := s.check(); err != nil {
		return dataframe.DataFrame{}, err
	}
	at := 0
	for day, err := range daily.Rows(s.results) {
		if err != nil {
			return dataframe.DataFrame{}, err
		}
		if at != row {
			at++
			continue
		}
		text, err := s.results.ReadTable(day.DayRecord, strings.ToLower(model))
		if err != nil {
			return dataframe.DataFrame{}, err
		}
		frame := dataframe.ReadCSV(bytes.NewReader(text), dataframe.DetectTypes(false), dataframe.DefaultType(series.Float),
			dataframe.WithTypes(map[string]series.Type{"time": series.String, "status": series.String}))
		return frame, frame.Err
	}
	return dataframe.DataFrame{}, fmt.Errorf("there is no row %d in a study of %s; rows count from 0", row, phrase.Count(at, "day"))
}

// rowBySide returns Mean or Median with a row for each model and side, which is easier to read.
func rowBySide(label string, row dataframe.DataFrame) *Table {
	t := NewTable(label+" over the days", "r_mean", "r_std", "u_mean", "u_std")
	for j, name := range row.Names() {
		if whose, first := strings.CutSuffix(name, "_r_mean"); first {
			t.Add(whose, row.Elem(0, j).Float(), row.Elem(0, j+1).Float(), row.Elem(0, j+2).Float(), row.Elem(0, j+3).Float())
		}
	}
	return t
}

// sellersVariation returns the sd of the sellers' r over its mean, which is the paper's measure of smoothness.
func sellersVariation(row study.Entry, m analysis.Method) float64 {
	value := func(statistic string) float64 {
		return float64(row.Values[slices.Index(analysis.DailyValueNames(), analysis.DailyValueName(m, Ask, statistic))])
	}
	return value("r_std") / value("r_mean")
}

func (s *Study) summary() []any {
	const mostListed = 20
	items, failures := []any{s.String() + ".", rowBySide("mean", s.Mean())}, s.Failures()
	if s.results.Days > 2 {
		items = withWarnings(s.Warnings(), append(items, rowBySide("median", s.Median()))...)
	}
	var doubted, compared, smoother int
	for row, err := range daily.Rows(s.results) {
		if err != nil {
			return []any{err}
		}
		if len(row.Warnings) > 0 {
			doubted++
		}
		gbm, dejd := sellersVariation(row, analysis.GBM), sellersVariation(row, analysis.DEJD)
		if !math.IsNaN(gbm) && !math.IsNaN(dejd) {
			compared++
		}
		if dejd < gbm {
			smoother++
		}
	}
	if compared > 0 {
		items = append(items, fmt.Sprintf("Relative to its mean, the sellers' r varies less under the DEJD than under the GBM on %d of %s.",
			smoother, phrase.Count(compared, "day")))
	}
	if doubted > 0 {
		items = append(items, fmt.Sprintf("There are warnings on %s: see the table's column of warnings.", phrase.Count(doubted, "day")))
	}
	for _, err := range failures[:min(len(failures), mostListed)] {
		items = append(items, "Failed: "+err.Error())
	}
	return items
}

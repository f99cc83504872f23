package lobnb

import (
	"cmp"
	"errors"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/study/evidence"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// AnalyzeDays runs a study's analyses, named as for the option Analyses, on days that are open
// already, such as those of FromSnapshots. It uses all cores, and stores nothing. Each Day gives one
// row, under its first date. The columns are those of Study.Analyses, and then warnings.
func AnalyzeDays(days []*Day, analyses ...string) dataframe.DataFrame {
	chosen, err := evidence.Choose(analyses)
	if err == nil && (len(days) == 0 || len(chosen) == 0) {
		err = errors.New("AnalyzeDays needs at least one day and the name of an analysis")
	}
	if err := cmp.Or(err, cmp.Or(generic.Map(days, (*Day).check)...)); err != nil {
		return tablefile.Failed(err)
	}
	records, warnings := make([]evidence.Record, len(days)), make([]string, len(days))
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	var running sync.WaitGroup
	for i, d := range days {
		if len(d.data.Samples) == 0 {
			running.Wait()
			return tablefile.Failed(d.data.CheckFittable())
		}
		cores <- struct{}{}
		running.Go(func() {
			records[i], warnings[i] = analyzeDay(d.data, chosen)
			<-cores
		})
	}
	running.Wait()
	return evidence.Table(records).Mutate(series.New(warnings, series.String, "warnings"))
}

func analyzeDay(day *analysis.Sampled, chosen []string) (evidence.Record, string) {
	subject := evidence.Subject{Sampled: day, Trials: func(analysis string) ([]fill.Trial, error) {
		s := evidence.Trials[analysis]
		s.Sampling = day.Settings.Read.Sampling
		trials, _, err := day.Trials(s)
		return trials, err
	}}
	subject.Followed = func(a evidence.Analysis) evidence.Finding {
		handler, take := a.Follow(day.Settings.Read.Sampling)
		if _, err := day.FollowQueues(handler); err != nil {
			return evidence.Finding{Err: err}
		}
		return take()
	}
	record := evidence.Record{
		Source: day.Source.Label, Date: analysis.DateOf(day.Samples[0].Snapshot), Symbol: day.Symbol,
		Measured: map[string][]float64{},
	}
	var all []string
	for _, a := range evidence.All {
		if slices.Contains(chosen, a.Name) {
			values, warnings, err := a.Of(subject)
			record.Measured[a.Name], all = values, append(all, warnings...)
			if err != nil {
				all = append(all, err.Error())
			}
		}
	}
	return record, strings.Join(slices.Compact(all), "; ")
}

// Pool is Study.Pooled for a table of your own, such as some rows of Study.Analyses or AnalyzeDays.
// The table needs the columns source, date and symbol, and each column of floats is a statistic.
func Pool(byDay dataframe.DataFrame) dataframe.DataFrame {
	if err := tablefile.Err(byDay); err != nil {
		return tablefile.Failed(err)
	}
	return evidence.PoolTable(byDay)
}

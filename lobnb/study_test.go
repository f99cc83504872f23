package lobnb_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/internal/study"
	"github.com/go-lob/lobnb/lobnb/internal/study/daily"
	"github.com/go-lob/lobnb/lobnb/synth"
)

func ExampleRunStudy() {
	dir := lobnb.Must(os.MkdirTemp("", "study"))
	defer func() { _ = os.RemoveAll(dir) }()
	days := lobnb.Must(lobnb.RunStudy(dir, []string{"synthetic:1", "synthetic:2", "absent.csv"}, lobnb.Step(5*time.Minute)))
	fmt.Println(days)
	fmt.Println(days.Frame().Col("source"), days.Frame().Col("samples"))
	// Output:
	// A study of 2 days from 2 files; 1 other file failed
	// [synthetic:1 synthetic:2] [168 168]
}

func TestAStudyAgreesWithEachInstrumentOpenedAlone(t *testing.T) {
	t.Chdir(t.TempDir())
	lines := slices.Concat(
		studyLines("=B", "2024-02-28 09:00", time.Hour, 1), studyLines("=B", "2024-03-01 09:00", time.Hour, 2),
		studyLines("A", "2024-02-28 23:00", 2*time.Hour, 3), studyLines("A", "2024-03-01 09:00", 5*time.Minute, 4))
	writeStudyFile(t, "in/by-symbol.csv", lines)
	slices.SortStableFunc(lines, func(a, b string) int { return strings.Compare(a[:23], b[:23]) })
	writeStudyFile(t, "in/by-time.csv", lines)

	s := lobnb.Must(lobnb.RunStudy("out", []string{"in"}, lobnb.Window(20)))
	var days []*lobnb.Day
	for _, symbol := range []string{"=B", "A", "=B", "A"} {
		days = append(days, lobnb.Must(lobnb.Open("in/by-time.csv", lobnb.Symbol(symbol), lobnb.Window(20))))
	}
	got, want := s.Frame(), lobnb.Must(lobnb.DailyStatistics(days...))
	if columns := want.Names()[1:]; got.Nrow() != 10 || csvOf(t, got.Select(columns)) != csvOf(t, want.Select(columns)) {
		t.Errorf("got\n%s\nwant\n%s", csvOf(t, got), csvOf(t, want))
	}
	if status := got.Col("status").Records(); status[3] != "ok" || !strings.HasPrefix(status[4], "too few samples") || s.Failures() != nil {
		t.Errorf("status %q, failures %v", status, s.Failures())
	}
	if stored := string(lobnb.Must(os.ReadFile("out/daily.csv"))); stored != csvOf(t, got) || !strings.Contains(stored, ",'=B,") {
		t.Errorf("daily.csv is\n%s", stored)
	}
	for j := 2; j < want.Ncol(); j++ {
		if got, want := s.Mean().Elem(0, j).Float(), lobnb.MeanRow(want).Elem(0, j).Float(); !(math.Abs(got/want-1) < 1e-14) {
			t.Errorf("the mean of column %d is %v, want %v", j, got, want)
		}
	}
}

func TestAStudyStoresTheFitsUnderEveryChangeOfOptions(t *testing.T) {
	t.Chdir(t.TempDir())
	writeStudyFile(t, "a.csv", studyLines("A", "2024-01-02 09:00", time.Hour, 1))
	before := ""
	for i, c := range []struct{ open, fit lobnb.Option }{
		{}, {open: lobnb.Step(20 * time.Second)}, {}, {open: lobnb.Window(10)}, {}, {open: lobnb.Levels(1)}, {},
		{open: lobnb.FromMid()}, {}, {open: lobnb.Hours("09:10-09:50")}, {}, {open: lobnb.TimeZone("Asia/Tokyo")}, {},
		{open: lobnb.MaxPause(15 * time.Second)}, {}, {fit: lobnb.Steps(5)}, {}, {fit: lobnb.R0(2)}, {}, {fit: lobnb.U0(0.3)},
	} {
		plan := lobnb.Must(planStudy(c.open, c.fit))
		plan.Method = undrawn{plan.Method}
		lobnb.Must(plan.Run())
		got := csvOf(t, lobnb.Must(lobnb.Must(lobnb.OpenStudy("out")).FitFrame(0, "gbm")))
		fit := lobnb.Must(lobnb.Must(lobnb.Open("a.csv", c.open)).FitGBM(c.fit)).Frame()
		if want := csvOf(t, fit.Drop([]string{"spread", "bid_size", "ask_size", "imbalance", "volume"})); got != want || got == before {
			t.Errorf("case %d: the stored fit is right: %v, and is that of the case before: %v", i, got == want, got == before)
		}
		before = got
	}
	if _, err := lobnb.RunStudy("out", []string{"a.csv"}, lobnb.Rate(1)); !errors.Is(err, lobnb.ErrBadOption) {
		t.Errorf("an option of the smile gave %v", err)
	}
}

// undrawn saves a test the time of publishing.
type undrawn struct{ study.Method }

func (undrawn) Publish(*study.Results) error { return nil }

func TestADateWithoutAUsableBookKeepsItsRow(t *testing.T) {
	t.Chdir(t.TempDir())
	limitUp := func(date string) []string { return []string{date + "T10:00:00.000Z,A,6000,,5,,5999,,5,\n"} }
	writeStudyFile(t, "a.csv", slices.Concat(limitUp("2024-01-01"), studyLines("A", "2024-01-02 09:00", time.Hour, 1),
		limitUp("2024-01-03"), studyLines("A", "2024-01-04 09:00", time.Hour, 2), limitUp("2024-01-05")))
	table := lobnb.Must(lobnb.RunStudy("out", []string{"a.csv"})).Frame()
	if got := fmt.Sprint(table.Col("date"), table.Col("samples")); got != "[2024-01-01 2024-01-02 2024-01-03 2024-01-04 2024-01-05] [0 120 0 120 0]" {
		t.Error(got)
	}
}

func TestAStudyHoldsOnlyTheDayAtHand(t *testing.T) {
	t.Chdir(t.TempDir())
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // With more cores, the blocks that are read ahead would count.
	const days = 60
	var lines []string
	for i := range days {
		lines = append(lines, studyLines("A", time.Date(2024, 1, 1+i, 9, 0, 0, 0, time.UTC).Format("2006-01-02 15:04"), time.Hour, 1)...)
	}
	writeStudyFile(t, "a.csv", lines)
	// A window longer than the day spares the fits. A day's samples take some 100 kB.
	plan := lobnb.Must(planStudy(lobnb.Step(5*time.Second), lobnb.Window(1000)))
	live := map[int]int64{}
	plan.Workers, plan.Progress = 1, func(p study.Progress) {
		if p.File == nil && (p.Days == 5 || p.Days == days-5) {
			var m runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&m)
			live[p.Days] = int64(m.HeapAlloc)
		}
	}
	lobnb.Must(plan.Run())
	if perDay := (live[days-5] - live[5]) / (days - 10); len(live) != 2 || perDay > 10_000 {
		t.Errorf("each day adds %d bytes: %v", perDay, live)
	}
}

func TestAStudyOfFormat1StillOpens(t *testing.T) {
	s := lobnb.Must(lobnb.OpenStudy("testdata/study-v1"))
	if got, want := csvOf(t, s.Frame()), string(lobnb.Must(os.ReadFile("testdata/study-v1/daily.csv"))); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	fit := lobnb.Must(s.FitFrame(0, "DEJD"))
	if got, want := lobnb.MeanRow(fit).Col("r_ask").Float()[0], s.Frame().Col("dejd_ask_r_mean").Float()[0]; !(math.Abs(got/want-1) < 1e-12) {
		t.Errorf("the stored fit has a mean r of %v, and its row %v", got, want)
	}
	if failures := s.Failures(); len(failures) != 1 || !strings.Contains(failures[0].Error(), "absent.csv") {
		t.Errorf("failures: %v", failures)
	}
	for _, err := range []error{errorOf(s.FitFrame(1, "gbm")), errorOf(s.FitFrame(0, "other")), errorOf(lobnb.OpenStudy("testdata"))} {
		if err == nil {
			t.Error("what is not there opened")
		}
	}
}

// Release 9b1f050 made this study, from the starts of two synthetic days.
func TestAStudyWithAnalysesStillOpens(t *testing.T) {
	const dir = "testdata/study-v1-analyses/"
	s := lobnb.Must(lobnb.OpenStudy(dir))
	for file, got := range map[string]string{
		"daily.csv":           csvOf(t, s.Frame()),
		"daily-analyses.csv":  csvOf(t, s.Analyses()),
		"pooled-analyses.csv": csvOf(t, s.Pooled().Drop("median")),
	} {
		if want := string(lobnb.Must(os.ReadFile(dir + file))); got != want {
			t.Errorf("%s: got\n%s\nwant\n%s", file, got, want)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestAStudyOfRealFiles(t *testing.T) {
	names := []string{testfiles.Shared(t, "data/china/tick.zip"), testfiles.Shared(t, "data/lobster")}
	s := lobnb.Must(lobnb.RunStudy(t.TempDir(), names))
	if got := fmt.Sprint(s.Frame().Col("symbol")); got != "[000400.SZ 300122.SZ 300274.SZ 300288.SZ 300918.SZ]" {
		t.Error(got)
	}
	if failures := s.Failures(); len(failures) != 1 || !strings.Contains(failures[0].Error(), "too few samples") {
		t.Errorf("LOBSTER's short pair should fail once: %v", failures)
	}
}

const studyHeader = "time,symbol,bid_price_0,ask_price_0,bid_size_0,ask_size_0,bid_price_1,ask_price_1,bid_size_1,ask_size_1\n"

// studyLines returns a thin synthetic market as rows under studyHeader.
func studyLines(symbol, start string, length time.Duration, seed uint64) (lines []string) {
	m := synth.FDAX(seed)
	m.Close, m.Events, m.Levels = m.Open+length, int(length/(5*time.Second)), 2
	from := lobnb.Must(time.Parse("2006-01-02 15:04", start))
	opening := time.Time{}
	for s := range m.Snapshots() {
		if lines == nil {
			opening = s.Time
		}
		line := from.Add(s.Time.Sub(opening)).Format("2006-01-02T15:04:05.000Z") + "," + symbol
		for k := range 2 {
			bid, ask := s.Level(lobnb.Bid, k), s.Level(lobnb.Ask, k)
			line += fmt.Sprintf(",%v,%v,%v,%v", bid.Price, ask.Price, bid.Size, ask.Size)
		}
		lines = append(lines, line+"\n")
	}
	return lines
}

func writeStudyFile(t *testing.T, name string, lines []string) {
	t.Helper()
	_ = os.MkdirAll(filepath.Dir(name), 0o777)
	if err := os.WriteFile(name, []byte(studyHeader+strings.Join(lines, "")), 0o600); err != nil {
		t.Fatal(err)
	}
}

// planStudy lets a test watch or steer the study of a.csv as it runs.
func planStudy(options ...lobnb.Option) (study.Plan, error) {
	return daily.Plan("out", []string{"a.csv"}, generic.Map(options, func(o lobnb.Option) analysis.Option { return analysis.Option(o) })...)
}

func ExampleStudy_Pooled() {
	dir := lobnb.Must(os.MkdirTemp("", "study"))
	defer func() { _ = os.RemoveAll(dir) }()
	names := []string{"synthetic:1", "synthetic:2", "synthetic:3"}
	days := lobnb.Must(lobnb.RunStudy(dir, names, lobnb.Step(5*time.Minute), lobnb.Analyses("power-law")))
	fmt.Println(days.Analyses().Names())
	fmt.Println(days.Pooled().Col("statistic"), days.Pooled().Col("days"))
	// Output:
	// [source date symbol alpha alpha_off_bounds]
	// [alpha alpha_off_bounds] [3 3]
}

// writePanel writes a file for each of two stocks, with two whole days, a short one, and one without a usable book.
func writePanel(t *testing.T) {
	t.Helper()
	for k, symbol := range []string{"A", "B"} {
		seed := uint64(10 * k)
		writeStudyFile(t, "in/"+symbol+".csv", slices.Concat(
			studyLines(symbol, "2024-01-02 09:00", time.Hour, seed+1), studyLines(symbol, "2024-01-03 09:00", time.Hour, seed+2),
			studyLines(symbol, "2024-01-04 09:00", 40*time.Second, seed+3), []string{"2024-01-05T10:00:00.000Z," + symbol + ",6000,,5,,5999,,5,\n"}))
	}
}

func TestAStudyPoolsTheAnalysesOfEachDay(t *testing.T) {
	t.Chdir(t.TempDir())
	writePanel(t)
	s := lobnb.Must(lobnb.RunStudy("out", []string{"in"}, lobnb.Analyses("all")))
	byDay, pooled := s.Analyses(), s.Pooled()
	if byDay.Nrow() != 8 || pooled.Nrow() != byDay.Ncol()-3 || s.Failures() != nil {
		t.Fatal(byDay, pooled, s.Failures())
	}
	writeStudyFile(t, "one.csv", studyLines("B", "2024-01-03 09:00", time.Hour, 12))
	alpha := byDay.Col("alpha").Float()
	if want := -lobnb.Must(lobnb.Must(lobnb.Open("one.csv")).FitGBM()).PowerLaw(lobnb.Ask).Slope; alpha[5] != want || !math.IsNaN(alpha[6]) {
		t.Errorf("α is %v; want %v for B's second day, and none for its third", alpha, want)
	}
	row := pooled.Subset(slices.Index(pooled.Col("statistic").Records(), "alpha"))
	mean, counts := row.Col("mean").Float()[0], fmt.Sprint(row.Col("days"), row.Col("stocks"), row.Col("dates"))
	if math.Abs(mean-(alpha[0]+alpha[1]+alpha[4]+alpha[5])/4) > 1e-12 || counts != "[4] [2] [2]" {
		t.Errorf("α is %v, and pooled %v", alpha, row)
	}
	day := lobnb.Must(lobnb.Open("one.csv"))
	alone := lobnb.AnalyzeDays([]*lobnb.Day{day, day}, "power-law")
	if alone.Err != nil || alone.Col("alpha").Float()[1] != alpha[5] || lobnb.Pool(alone).Col("mean").Float()[0] != alpha[5] {
		t.Errorf("α is %v in the study, but that day alone gives %v", alpha[5], alone)
	}
	if lobnb.AnalyzeDays([]*lobnb.Day{day, nil}, "all").Err == nil || lobnb.Pool(day.Frame()).Err == nil {
		t.Error("a nil day was analysed, or a table without stocks was pooled")
	}
	for name, frame := range map[string]string{"daily-analyses.csv": csvOf(t, byDay), "pooled-analyses.csv": csvOf(t, pooled)} {
		if stored := string(lobnb.Must(os.ReadFile(filepath.Join("out", name)))); stored != frame {
			t.Errorf("%s is\n%s\nwant\n%s", name, stored, frame)
		}
	}

	s = lobnb.Must(lobnb.RunStudy("out", []string{"in"}))
	if left, _ := filepath.Glob("out/*analyses*"); left != nil || s.Analyses().Err == nil || s.Pooled().Err == nil {
		t.Errorf("a run without analyses left %v, and gives the errors %v and %v", left, s.Analyses().Err, s.Pooled().Err)
	}
}

func TestAnalysesDoNotDependOnWorkersShardsOrTheOrderOfTheirNames(t *testing.T) {
	t.Chdir(t.TempDir())
	writePanel(t)
	plan := func(dir string, workers int, names ...string) study.Plan {
		p := lobnb.Must(daily.Plan(dir, study.Find("in"), analysis.Option(lobnb.Analyses(names...))))
		p.Workers = workers
		return p
	}
	lobnb.Must(plan("one", 1, "smoothness", "future", "fills").Run())
	for shard := 1; shard <= 2; shard++ {
		lobnb.Must(plan("many", 4, "fills", "smoothness", "future", "fills").RunShard(shard, 2))
	}
	lobnb.Must(plan("many", 4, "future", "fills", "smoothness").Merge())
	for _, name := range []string{"daily-analyses.csv", "pooled-analyses.csv", "files.jsonl", "study.json"} {
		if one, many := lobnb.Must(os.ReadFile("one/"+name)), lobnb.Must(os.ReadFile("many/"+name)); !slices.Equal(one, many) {
			t.Errorf("%s differs:\n%s\n%s", name, one, many)
		}
	}
	resumed := plan("many", 1, "smoothness", "future", "fills")
	resumed.Progress = func(p study.Progress) {
		if p.Reused != p.Days {
			t.Errorf("a day was analysed again: %v", p)
		}
	}
	lobnb.Must(resumed.Run())
}

func TestADayLendsAStudyItsFilesAndItsOptions(t *testing.T) {
	t.Chdir(t.TempDir())
	writeStudyFile(t, "a.csv", studyLines("A", "2024-03-01 09:00", time.Hour, 1))
	writeStudyFile(t, "b.csv", studyLines("A", "2024-03-02 09:00", time.Hour, 2))
	step := lobnb.Step(10 * time.Second)
	day := lobnb.Must(lobnb.Open("a.csv", step, lobnb.Window(10)))
	got := lobnb.Must(day.RunStudy("got", []string{"b.csv"}, lobnb.Window(20)))
	want := lobnb.Must(lobnb.RunStudy("want", []string{"a.csv", "b.csv"}, step, lobnb.Window(20)))
	if csvOf(t, got.Frame()) != csvOf(t, want.Frame()) {
		t.Errorf("got %v, want %v", got.Frame(), want.Frame())
	}

	part := lobnb.Must(day.Between("09:10", "09:50"))
	for problem, day := range map[string]*lobnb.Day{"was not read from a file": thinDay(), "needs a whole day": part} {
		if _, err := day.RunStudy("none", nil); err == nil || !strings.Contains(err.Error(), problem) {
			t.Errorf("got %v, want %q", err, problem)
		}
	}
}

func TestMedianRowPassesOverWildAndMissingDays(t *testing.T) {
	days := lobnb.NewTable("source", "r", "samples").Add("a", 1.0, 4).Add("b", 900.0, 1).Add("c", nil, 2).Add("d", 3.0, 9).Frame()
	if got := csvOf(t, lobnb.MedianRow(days)); got != "source,r,samples\nmedian,3,3\n" {
		t.Error(got)
	}
}

func TestAStudyStoresItsMediansAndSparesAUsersOwn(t *testing.T) {
	t.Chdir(t.TempDir())
	writePanel(t)
	s := lobnb.Must(lobnb.RunStudy("out", []string{"in"}))
	want := csvOf(t, lobnb.MedianRow(s.Frame().Select(s.Mean().Names())))
	if stored := string(lobnb.Must(os.ReadFile("out/median.csv"))); stored != want || csvOf(t, s.Median()) != want {
		t.Errorf("median.csv is\n%s\nwant\n%s", stored, want)
	}
	// The folder of an older study has no such file, unless its user made one.
	writeStudyFile(t, "out/median.csv", nil)
	_, err := lobnb.RunStudy("out", []string{"in"})
	if err == nil || !strings.Contains(err.Error(), "median.csv") || string(lobnb.Must(os.ReadFile("out/median.csv"))) != studyHeader {
		t.Errorf("the user's median.csv gave the error %v", err)
	}
}

func TestAStudyNamesTheDayThatCarriesItsMean(t *testing.T) {
	t.Chdir(t.TempDir())
	for seed := range uint64(3) {
		writeStudyFile(t, fmt.Sprintf("in/%d.csv", seed), studyLines("A", "2024-01-02 09:00", time.Hour, 1))
	}
	if warnings := lobnb.Must(lobnb.RunStudy("out", []string{"in"})).Warnings(); warnings != nil {
		t.Errorf("three equal days give %q", warnings)
	}
	// U is in units of price, so prices that are 100 times as high make it so too.
	lines := studyLines("B", "2024-01-03 09:00", time.Hour, 1)
	for i, line := range lines {
		cells := strings.Split(line, ",")
		for _, j := range []int{2, 3, 6, 7} {
			cells[j] += "e2"
		}
		lines[i] = strings.Join(cells, ",")
	}
	writeStudyFile(t, "in/dear.csv", lines)
	got := fmt.Sprint(lobnb.Must(lobnb.RunStudy("out", []string{"in"})).Warnings())
	if !strings.Contains(got, "gbm_ask_u_mean") || !strings.Contains(got, "1 day of 4") || !strings.Contains(got, "dear.csv B 2024-01-03") {
		t.Error(got)
	}
}

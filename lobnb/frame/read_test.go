package frame_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/backtest"
	"github.com/go-lob/lobnb/lobnb/frame"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// cellsOf returns a table as text with every digit, whatever the types of its columns.
func cellsOf(df dataframe.DataFrame) map[string][]string {
	all := map[string][]string{}
	for _, name := range df.Names() {
		column := df.Col(name)
		all[name] = make([]string, df.Nrow())
		for i := range df.Nrow() {
			switch cell := column.Elem(i); {
			case cell.IsNA():
			case cell.Type() == series.Float && cell.Float() != math.Trunc(cell.Float()) || math.Abs(cell.Float()) > 1e19:
				all[name][i] = fmt.Sprint(cell.Float())
			case cell.Type() == series.Float:
				all[name][i] = fmt.Sprint(int(cell.Float()))
			default:
				all[name][i] = cell.String()
			}
		}
	}
	return all
}

func resultsOfEveryKind(t *testing.T) map[string]dataframe.DataFrame {
	t.Helper()
	market := synth.InEquilibrium(1, 1)
	market.Close = market.Open + 90*time.Minute
	day := lobnb.Must(lobnb.Equilibrium(market))
	fit, fills, measures := lobnb.Must(day.FitGBM()), lobnb.Must(day.Fills()), lobnb.Must(day.Measures(micro.Settings{}))
	rate, smile := lobnb.Must(day.MeasureRate()), lobnb.Must(day.Smile())
	execution := lobnb.Must(day.Execute(backtest.Task{Within: time.Minute}, backtest.Settings{}))
	dated := lobnb.Must(lobnb.Synthetic(synth.FDAX(1), lobnb.Date("2024-03-11"), lobnb.TimeZone("Europe/Berlin"), lobnb.Hours("09:00-10:00")))
	q := frame.Of(fit)
	tables := map[string]dataframe.DataFrame{
		"samples": day.Frame(), "dated": dated.Frame(), "report": day.Report().Frame(), "dated report": dated.Report().Frame(),
		"fit": fit.Frame(), "remarks": fit.Remarks(), "described": frame.Describe(fit.Frame()),
		"regressions": fit.Regressions(lobnb.Bid), "sensitivity": fit.Sensitivity(lobnb.Ask), "calm": fit.CalmPeriods(lobnb.Ask),
		"smoothness": lobnb.Smoothness(lobnb.Bid, fit), "smile": smile.Frame(), "smile by level": smile.ByLevel(),
		"fills": fills.Frame(), "chances": fills.Chances(), "rate": rate.Frame(), "rate by level": rate.ByLevel(), "rate by period": rate.ByPeriod(time.Hour),
		"trades": lobnb.Must(day.Trades()).Frame(), "measures": measures.Frame(), "overview": measures.Overview(), "orders": measures.Orders(),
		"rules": execution.Frame(), "parents": execution.Parents(), "waits": lobnb.Must(day.Waits()).Frame(), "horizons": lobnb.Must(day.Drift()).ByHorizon(),
		"paper": lobnb.PaperDailyStatistics(), "its mean": lobnb.MeanRow(lobnb.PaperDailyStatistics()),

		"regression": q.Regress("diff(mid)", "lag(mid)").Frame(), "correlations": q.Correlations().Frame(),
		"one column": q.Select("lag(lead(r_bid, 2))").Frame(), "times alone": q.Select("time").Frame(), "one cell": q.Summarize("count()").Frame(),
		"empty rows": q.Select("a = lead(r_bid, 3), b = lead(r_ask, 2)").Frame(), "no rows": q.Head(0).Frame(),
		"missing times": q.Select("time = lag(time), mid").Frame(), "backwards": q.Sort("-time").Frame(), "shuffled": q.Sort("imbalance").Frame(),
		"hours": q.By("time = hour(time)").Summarize("mean(spread)").Frame(), "formulas": q.Select("-mid", "spread > 1", "1/(mid - mid)", "-1/0").Frame(),
		"words": lobnb.NewTable("name", "id", "true").Add("贵州, \"茅台\"", 1<<53+1, true).Add("=1+2", -1, nil).Add("a;b\nc", nil, false).Add("# none", 2, true).Frame(),
	}
	return tables
}

func TestReadOpensWhatSaveWrote(t *testing.T) {
	// The column that gives the times is called time, whatever it was called before.
	asTime := map[string]string{"paper": "date", "rate by period": "from"}
	for name, table := range resultsOfEveryKind(t) {
		want := cellsOf(table)
		if old := asTime[name]; old != "" {
			want["time"] = want[old]
			for i, text := range want[old] {
				if len(text) == len(time.DateOnly) {
					want["time"][i] += "T00:00:00"
				}
			}
			delete(want, old)
		}
		for _, ending := range []string{".csv", ".parquet", ".json"} {
			path := filepath.Join(t.TempDir(), "table"+ending)
			if err := lobnb.Save(path, table); err != nil {
				t.Fatal(name, err)
			}
			read := frame.Read(path)
			got := cellsOf(read)
			if read.Err != nil || len(got) != len(want) {
				t.Errorf("%s%s has the columns %v, for %v: %v", name, ending, read.Names(), table.Names(), read.Err)
				continue
			}
			for column, cells := range want {
				if !slices.Equal(got[column], cells) {
					t.Errorf("%s%s: %s is %.300s, want %.300s", name, ending, column, fmt.Sprint(got[column]), fmt.Sprint(cells))
				}
			}
		}
	}
}

func TestSavedJSONOpensInAnyLayoutButNotCutOff(t *testing.T) {
	path := filepath.Join(t.TempDir(), "table.json")
	if err := lobnb.Save(path, someRates()); err != nil {
		t.Fatal(err)
	}
	saved := lobnb.Must(os.ReadFile(path))
	var indented, compact bytes.Buffer
	if json.Indent(&indented, saved, "", "  ") != nil || json.Compact(&compact, saved) != nil {
		t.Fatal("the file is not JSON")
	}
	head, rows, _ := strings.Cut(compact.String(), `"rows"`)
	reordered := `{"rows"` + strings.TrimSuffix(rows, "}") + "," + strings.Trim(head, "{,") + "}"
	for _, text := range []string{indented.String(), compact.String(), reordered, "\ufeff" + strings.ReplaceAll(string(saved), "\n", "\r\n")} {
		if got, want := frame.Of(readText(t, text)).String(), frame.Of(someRates()).String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if err := readText(t, string(saved[:len(saved)/2])).Err; err == nil || !strings.Contains(err.Error(), "cut off") {
		t.Errorf("half a file gave %v", err)
	}
}

func TestATableWithoutTimesIsReadAsPeopleSaveIt(t *testing.T) {
	for _, text := range []string{
		"side,cost\nbuy,1.5\nsell,\n",
		"\ufeffside;cost\r\nbuy;1,5\r\n\r\nsell;\r\n",
		"My costs\n\nside\tcost\nbuy\t1.5\nsell\tNA\n",
		`{"side":"buy","cost":1.5}` + "\n" + `{"side":"sell","cost":null}` + "\n",
	} {
		if got := frame.Of(readText(t, text)).String(); got != "side  cost\nbuy   1.5\nsell" {
			t.Errorf("%q gave\n%s", text, got)
		}
	}
	for text, want := range map[string]string{
		"":                                "no table",
		"\x00\x01\xff\xfe\x00binary":      "no table",
		"a,b\n1,2\n3,4,5\n":               "line 3",
		"time,x\n01/02/2024 09:00:00,1\n": "01/02/2024",
	} {
		if err := readText(t, text).Err; err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}

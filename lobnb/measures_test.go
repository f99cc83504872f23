package lobnb_test

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/day/analysis"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/micro"
)

func ExampleDay_Measures() {
	day := lobnb.Must(lobnb.Open("synthetic", lobnb.Hours("09:00-10:00")))
	measures := lobnb.Must(day.Measures(micro.Settings{Period: 15 * time.Minute}))
	fmt.Println(measures.Table("spreads").Nrow(), "periods")
	fmt.Println(measures.Lacks("lifetimes"))
	// Output:
	// 4 periods
	// synthetic day: the topic "lifetimes" needs every order, and the data has levels and trades
}

// pandas gave these figures. Package compat compares many more digits.
func TestTheMeasuresOfTheIndexFuture(t *testing.T) {
	day := lobnb.Must(lobnb.Open(testfiles.Shared(t, "data/moex/Stock.RTS-12.13_FT.2013-12-10.qsh"),
		lobnb.Trades(testfiles.Shared(t, "data/moex/Ticks.RTS-12.13_FT.2013-12-10.qsh")), lobnb.Hours("10:01-18:44"), lobnb.Step(10*time.Second)))
	m := lobnb.Must(day.Measures(micro.Settings{}))
	expectToShow(t, m, "explains 62% of the mid's moves over 10 s; the spread is 1.43 ticks quoted, 1.55 effective and 0.29 realised after 1 min")
	if got := m.Summary.SignMemory().Trades; math.Abs(got-0.65) > 0.005 {
		t.Errorf("the signs' autocorrelation is %v", got)
	}
}

func TestMeasuresHaveTheDaysOwnSamplesBesideFilesOfOrders(t *testing.T) {
	day := lobnb.Must(lobnb.Open(testfiles.Shared(t, "data/shanghai-orders/20230201.zip")))
	m := lobnb.Must(day.Measures(micro.Settings{}))
	if columns := []string{"time", "mid"}; csvOf(t, m.Frame().Select(columns)) != csvOf(t, day.Frame().Select(columns)) {
		t.Error("the samples differ")
	}
	for _, topic := range analysis.Topics() {
		if err := errors.Join(m.Table(topic).Err, m.Figure(topic).Encode(io.Discard, "svg")); err != nil {
			t.Errorf("%s: %v", topic, err)
		}
	}
}

func TestTheMeasuresOfAPeriodAreThoseOfTheWholeDay(t *testing.T) {
	day := shortEquilibrium()
	part := lobnb.Must(day.Between("08:30", "08:50"))
	settings := micro.Settings{Period: 10 * time.Minute}
	whole, cut := lobnb.Must(day.Measures(settings)), lobnb.Must(part.Measures(settings))
	if got, all := csvOf(t, cut.Frame()), csvOf(t, whole.Frame()); len(cut.Rows) != 41 || !strings.Contains(all, got[strings.Index(got, "\n"):]) {
		t.Errorf("the %d rows are not the whole day's", len(cut.Rows))
	}
	i := slices.IndexFunc(whole.Summary.Periods, func(p micro.Period) bool { return p.From.Equal(cut.Rows[0].Time) })
	if got, want := cut.Summary.Periods[1], whole.Summary.Periods[i+1]; got.OnOFI != want.OnOFI || got.Realised != want.Realised {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	if orders := cut.Orders(); orders.Nrow() != cut.Summary.Orders.Orders || orders.Nrow() > whole.Summary.Orders.Orders/2 || orders.Nrow() == 0 {
		t.Errorf("it lists %d orders, and sums up %d", orders.Nrow(), cut.Summary.Orders.Orders)
	}
	trades := csvOf(t, lobnb.Must(part.Trades()).Frame())
	if !strings.Contains(csvOf(t, lobnb.Must(day.Trades()).Frame()), trades[strings.Index(trades, "\n"):]) {
		t.Error("its trades met other quotes")
	}
}

func TestTradesKeepTheirQuotesWhenAUserFiltersThem(t *testing.T) {
	tape := lobnb.Must(shortEquilibrium().Trades())
	var want []int
	for i, e := range tape.Trades {
		if e.Side == book.Ask {
			want = append(want, i)
		}
	}
	all := tape.Frame()
	tape.Trades = slices.DeleteFunc(tape.Trades, func(e book.Event) bool { return e.Side != book.Ask })
	if csvOf(t, tape.Frame()) != csvOf(t, all.Subset(want)) || all.Col("bid").HasNaN() {
		t.Error("the quotes differ, or some are missing")
	}
}

func TestMeasuresSayWhatTheyLack(t *testing.T) {
	text := "time,bid,ask\n"
	for i := range 600 {
		bid, ask := wobble(i)
		text += fmt.Sprintf("%s,%v,%v\n", time.Time{}.Add(time.Duration(i)*5*time.Second).Format(time.TimeOnly), bid, ask)
	}
	day := lobnb.Must(lobnb.Open(written(t, text)))
	m := lobnb.Must(day.Measures(micro.Settings{}))
	for topic, want := range map[string]string{
		"impact": "sizes", "next-move": "sizes", "microprice": "sizes", "depth": "sizes",
		"signs": "single trades", "lifetimes": "every order", "dpeth": "choose from impact",
	} {
		if !errorSays(m.Lacks(topic), want) || !errorSays(m.Table(topic).Err, want) || !errorSays(m.Figure(topic).Err(), want) {
			t.Errorf("%s: got %v", topic, m.Lacks(topic))
		}
	}
	if last := m.Rows[len(m.Rows)-1]; !math.IsNaN(last.OFI) || !math.IsNaN(last.Microprice) || len(m.Figure().Panels) != 2 || !errorSays(m.Orders().Err, "every order") {
		t.Errorf("the last row is %v, and the orders have the error %v", last, m.Orders().Err)
	}
	expectToShow(t, m, "Warning: the quotes have no sizes")
	if _, err := day.Measures(micro.Settings{Horizon: -1}); !errors.Is(err, lobnb.ErrBadOption) {
		t.Errorf("a negative horizon: got %v", err)
	}
}

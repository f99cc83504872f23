package feed

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

func zoneNamed(name string) *time.Location {
	zone, err := time.LoadLocation(name)
	check(err)
	return zone
}

// numbered returns n rows made by a function of their number.
func numbered(n int, row func(i int) string) (rows []string) {
	for i := range n {
		rows = append(rows, row(i))
	}
	return rows
}

// readTruth returns the time, bid and ask of every snapshot of a case.
func readTruth(t *testing.T, folder string) [][]string {
	content, err := os.ReadFile(testfiles.Case(t, folder+"/truth.csv"))
	check(err)
	rows, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	check(err)
	return rows[1:]
}

func TestCasesOfClocksAgreeWithTheirTruth(t *testing.T) {
	shanghai := Options{Location: zoneNamed("Asia/Shanghai")}
	for name, c := range map[string]struct {
		options Options
		note    string
	}{
		"night-session/m2405.csv":                 {shanghai, "night sessions"},
		"night-dated-ahead/ticks.csv":             {shanghai, "night sessions"},
		"dead-clock/quotes.csv":                   {note: "lost to one"},
		"packed-after-midnight/ticks.csv":         {},
		"empty-date/x.csv":                        {shanghai, "dates is empty"},
		"last-trade-time/kabu.csv":                {},
		"last-trade-time/ticks.csv":               {},
		"unpadded-ms/ticks.csv":                   {note: "leading zeros"},
		"autumn-hour/ny.csv":                      {Options{Location: zoneNamed("America/New_York")}, "clocks go back"},
		"future-stamp/ticks.csv":                  {Options{Lenient: true}, "far ahead"},
		"interleaved/X-bookTicker-2024-01-15.csv": {Options{Sort: true}, "sorting"},
	} {
		t.Run(name, func(t *testing.T) {
			got := readCase(t, name, c.options).must(t)
			if c.note != "" {
				got.expectNote(t, c.note, max(1, got.noteOn(c.note).Count), "")
			}
			truth := readTruth(t, filepath.Dir(name))
			if len(got.snapshots) != len(truth) {
				t.Fatalf("%d snapshots, want %d", len(got.snapshots), len(truth))
			}
			for i, s := range got.snapshots {
				if s.TradingDay == 20240311 {
					s.Time = s.Time.AddDate(0, 0, -2) // only a calendar knows that the night was Friday's
				}
				at, err := time.Parse(time.RFC3339, truth[i][0])
				check(err)
				if s.Time.Format(time.RFC3339Nano) != at.Format(time.RFC3339Nano) || fmt.Sprint(s.Bids[0].Price) != strings.TrimSuffix(truth[i][1], ".0") {
					t.Fatalf("snapshot %d is %s, want %v", i, describe(s), truth[i])
				}
			}
		})
	}
}

func TestCasesThatAreRefused(t *testing.T) {
	for name, want := range map[string]string{
		"bucket-number/book.csv":                  "no usable clock",
		"cut-clock/ticks.csv":                     "hours were cut off",
		"binary-prices/binary.parquet":            "binary data",
		"interleaved/X-bookTicker-2024-01-15.csv": "--sort",
		"feeds/bybit_full.jsonl":                  "no snapshot",
	} {
		t.Run(name, func(t *testing.T) {
			expectRefusal(t, want, func(o Options) result { return readCase(t, name, o) })
		})
	}
	readCase(t, "future-stamp/ticks.csv", Options{}).expectError(t, "line 2:", "--lenient")
	readCase(t, "feeds/orders_negative.csv", Options{}).expectNote(t, "negative volume", 1, "line 4")
}

// expectRefusal checks that Lenient neither opens a file nor is advised for it.
func expectRefusal(t *testing.T, want string, read func(Options) result) {
	t.Helper()
	for _, lenient := range []bool{false, true} {
		got := read(Options{Lenient: lenient})
		got.expectError(t, want)
		if strings.Contains(got.err.Error(), "--lenient") {
			t.Errorf("the advice would not help: %v", got.err)
		}
	}
}

func TestLenientIsOnlyForAFewBadRows(t *testing.T) {
	second := func(i int) string { return fmt.Sprint(marketOpen.Unix() + int64(i)) }
	good := atTimes("time", numbered(100, second)...)
	for want, text := range map[string]string{
		"column is bad in 98 of the 100": strings.Replace(good, ",3,4\n", ",3 lots,4\n", 98),
		"too many to skip":               strings.Replace(good, ",3,4\n", ",3,4,5\n", 60),
		"--sort":                         atTimes("time", numbered(100, func(i int) string { return second((i + 70) % 100 * 60) })...),
		"hours were cut off":             atTimes("time", numbered(100, func(i int) string { return fmt.Sprintf("30:%02d.%d", i/10, i%10) })...),
		"no usable clock":                atTimes("time_step", numbered(100, func(i int) string { return fmt.Sprint(700 + i) })...),
		"no snapshot":                    `{"topic":"orderbook.full.X","ts":1784103477732,"type":"delta","data":{"s":"X","b":[["9","1"]],"a":[],"u":1}}` + "\n",
	} {
		t.Run(want, func(t *testing.T) { expectRefusal(t, want, func(o Options) result { return readText(text, o) }) })
	}
	few := strings.Replace(good, ",3,4\n", ",x,4\n", 10)
	readText(few, Options{}).expectError(t, "line 2", "--lenient")
	readText(few, Options{Lenient: true}).expectNote(t, "corrupt", 10, "line 2")
}

func TestTheOddTimeIsTheOneThatDisagreesWithItsNeighbours(t *testing.T) {
	for _, odd := range []string{"2042-03-12 09:00:00", "2024-03-12 09:30:00", "23:00:00"} {
		for _, at := range []int{1, 5, 2 * sampleRows} {
			layout := time.DateTime[len(time.DateTime)-len(odd):]
			rows := numbered(2*sampleRows+5, func(i int) string {
				return time.Date(2024, 3, 12, 9, 0, i/20, 0, time.UTC).Format(layout) + "," + "AB"[i%2:][:1]
			})
			text := atTimes("time,symbol", slices.Insert(rows, at+1, odd+",A")...)
			readText(text, Options{Symbol: "A"}).expectError(t, fmt.Sprintf("line %d:", at+3), "far ahead")
			if got := readText(text, Options{Lenient: true, AllSymbols: true}).expectNote(t, "far ahead", 1, ""); len(got.snapshots) != len(rows) {
				t.Errorf("%s at %d: %d snapshots, want %d", odd, at, len(got.snapshots), len(rows))
			}
		}
	}
	// The last row of one symbol is not ahead of the next symbol's first.
	readText(atTimes("time,symbol", "09:00:00,A", "15:00:00,A", "09:00:01,B", "09:00:02,B", "09:00:03,B"), Options{AllSymbols: true}).must(t)
}

func TestSortGivesTheSnapshotsOfTheSortedFile(t *testing.T) {
	const n, header = 3 * sampleRows, "time,bid,ask,bid_size,ask_size\n"
	row := func(i int) string { return fmt.Sprintf("%d,%d,%d,3,4\n", marketOpen.Unix()+int64(i/2), 100+i, 101+i) }
	want := readText(header+strings.Join(numbered(n, row), ""), Options{}).must(t).lines()
	for _, place := range []func(int) int{
		func(i int) int { return n - 1 - i },
		func(i int) int { return (i + n/3) % n },
		func(i int) int { return i/2*7%(n/2)*2 + i%2 },
	} {
		text := header + strings.Join(numbered(n, func(i int) string { return row(place(i)) }), "")
		readText(text, Options{}).expectError(t, "--sort")
		readText(text, Options{Sort: true}).expect(t, want...)
	}
	readText(atTimes("time", "09:00:02", "noon", "09:00:01", "09:00:00"), Options{Sort: true}).expectError(t, "line 3", "noon")
}

func TestANightLiesBeforeItsTradingDay(t *testing.T) {
	want := []string{"2024-03-11T21:00:00Z", "2024-03-12T02:00:00Z", "2024-03-12T09:00:00Z", "2024-03-12T21:00:00Z"}
	stated := []string{"20240312,21:00:00", "20240312,02:00:00", "20240312,09:00:00", "20240313,21:00:00"}
	for header, rows := range map[string][]string{
		"TradingDay,UpdateTime": stated,
		"date,time":             stated,
		"TradingDay,ActionDay,UpdateTime": {
			"20240312,20240311,21:00:00", "20240312,20240312,02:00:00", "20240312,,09:00:00", "20240313,20240312,21:00:00",
		},
		"trading_day,datetime": {
			"20240312,2024-03-11 21:00:00", "20240312,2024-03-12 02:00:00", "20240312,2024-03-12 09:00:00", "20240313,2024-03-12 21:00:00",
		},
	} {
		for i, s := range readText(atTimes(header, rows...), Options{}).expectTimes(t, want...).snapshots {
			if s.Date() != int32(20240312+i/3) {
				t.Errorf("%s: %s counts to %d", header, book.FormatTime(s.Time), s.Date())
			}
		}
	}
	// An evening that its date does not outlast stays where it is.
	readText(atTimes("trade_date,time", "20240311,19:00:00", "20240312,09:00:00"), Options{}).
		expectTimes(t, "2024-03-11T19:00:00Z", "2024-03-12T09:00:00Z").expectNote(t, "night", 0, "")
	readText(atTimes("date,time", "20240311,23:00:00", "20240311,01:00:00"), Options{}).
		expectTimes(t, "2024-03-11T23:00:00Z", "2024-03-12T01:00:00Z").expectNote(t, "passes midnight", 1, "line 3")
}

func TestAClockThatStandsStillLoses(t *testing.T) {
	for _, c := range []struct {
		header, want string
		every        int // seconds between the moves of the first clock
	}{
		{"exchange_time,local_time", "exchange_time", 2},
		{"timestamp,recv_time", "recv_time", 60},
		{"TradeTime,QuoteStamp", "QuoteStamp", 20},
		{"expiry_time,captured_at", "captured_at", 1000},
		{"LastTradeTime,snap_time", "snap_time", 1},
	} {
		rows := numbered(100, func(i int) string {
			return fmt.Sprint(marketOpen.Unix()+int64(i-i%c.every), ",", marketOpen.Unix()+int64(i))
		})
		if got := readText(atTimes(c.header, rows...), Options{}).must(t).report.TimeColumn; got != c.want {
			t.Errorf("of %s, the clock is %s", c.header, got)
		}
	}
}

func TestPartsOfASecondWithoutLeadingZeros(t *testing.T) {
	for name, c := range map[string]struct {
		step  time.Duration
		write func(time.Time) string
	}{
		"ms":      {77 * time.Millisecond, func(t time.Time) string { return fmt.Sprint(t.Format(time.DateTime), ".", t.Nanosecond()/1e6) }},
		"slow ms": {1237 * time.Millisecond, func(t time.Time) string { return fmt.Sprint(t.Format("2006.01.02 15:04:05"), ".", t.Nanosecond()/1e6) }},
		"µs":      {77777 * time.Microsecond, func(t time.Time) string { return fmt.Sprint(t.Unix(), ".", t.Nanosecond()/1e3) }},
		"trimmed": {77 * time.Millisecond, func(t time.Time) string { return t.Format(time.RFC3339Nano) }},
		"eighths": {125 * time.Millisecond, func(t time.Time) string { return t.Format(time.RFC3339Nano) }},
	} {
		at := func(i int) time.Time { return marketOpen.UTC().Add(time.Duration(i) * c.step) }
		text := atTimes("time", numbered(300, func(i int) string { return c.write(at(i)) })...)
		t.Run(name, func(t *testing.T) {
			readText(text, Options{}).expectTimes(t, numbered(300, func(i int) string { return book.FormatTime(at(i)) })...)
		})
	}
}

func TestTheHourThatComesTwice(t *testing.T) {
	for zone, start := range map[string]string{
		"Europe/Berlin": "2024-10-26T23:00:00Z", "America/Chicago": "2024-11-03T05:00:00Z", "Australia/Lord_Howe": "2024-04-06T13:00:00Z",
	} {
		first, err := time.Parse(time.RFC3339, start)
		check(err)
		o := Options{Location: zoneNamed(zone)}
		at := func(i int) time.Time { return first.Add(time.Duration(i) * time.Minute).In(o.Location) }
		readText(atTimes("time", numbered(240, func(i int) string { return at(i).Format(time.DateTime) })...), o).
			expectTimes(t, numbered(240, func(i int) string { return book.FormatTime(at(i)) })...).expectNote(t, "clocks go back", 1, "")
	}
}

// ticking returns n times after a start. Their steps are all alike, or else random with that mean.
func ticking(start time.Time, n int, step, unit time.Duration, random *rand.Rand) (times []time.Time) {
	for range n {
		if random == nil {
			start = start.Add(step)
		} else {
			start = start.Add(time.Duration(random.ExpFloat64() * float64(step)))
		}
		times = append(times, start.Truncate(unit))
	}
	return times
}

func packed(t time.Time, unit time.Duration) string {
	return fmt.Sprint((int64(t.Hour()*10000+t.Minute()*100+t.Second())*1e9 + int64(t.Nanosecond())) / int64(unit))
}

func counted(t time.Time, unit time.Duration) string {
	return fmt.Sprint(int64(t.Sub(t.Truncate(24*time.Hour)) / unit))
}

func expectClock(t *testing.T, header string, times []time.Time, o Options, row func(i int, t time.Time) string) result {
	t.Helper()
	text := atTimes(header, numbered(len(times), func(i int) string { return row(i, times[i]) })...)
	return readText(text, o).expectTimes(t, numbered(len(times), func(i int) string { return book.FormatTime(times[i]) })...)
}

func TestBareNumbersAreReadByTheirSteps(t *testing.T) {
	midnight := marketOpen.Truncate(24 * time.Hour)
	for name, write := range map[string]func(time.Time, time.Duration) string{"packed": packed, "counted": counted} {
		for _, unit := range []time.Duration{time.Second, 10 * time.Millisecond, time.Millisecond, time.Microsecond} {
			for _, start := range []time.Duration{0, 3 * time.Minute, 70 * time.Minute, 570 * time.Minute, 1435 * time.Minute} {
				for _, step := range []time.Duration{40 * time.Millisecond, 750 * time.Millisecond, 5 * time.Second} {
					for _, random := range []*rand.Rand{nil, rand.New(rand.NewPCG(3, uint64(step)))} {
						isRound := unit == 10*time.Millisecond && step > time.Second && random == nil
						if isRound || name == "counted" && (unit == 10*time.Millisecond || start < time.Hour && unit < time.Millisecond) {
							continue // nothing tells these from a coarser unit
						}
						t.Run(fmt.Sprint(name, " ", unit, " from ", start, " by ", step, random != nil), func(t *testing.T) {
							times := ticking(midnight.Add(start), int(max(200, 3*time.Minute/step)), step, unit, random)
							expectClock(t, "time", times, Options{Date: midnight}, func(_ int, t time.Time) string { return write(t, unit) })
						})
					}
				}
			}
		}
	}
	expectClock(t, "time", ticking(marketOpen, 100, time.Minute, 1, nil), Options{Date: midnight}, func(_ int, t time.Time) string { return t.Format("1504") }).
		expectNote(t, "could be hhmmss", 1, "1431")
}

func TestTheColumnThatKeepsTimeIsTheClock(t *testing.T) {
	layout := func(layout string) func(int, time.Time) string {
		return func(_ int, t time.Time) string { return t.Format(layout) }
	}
	always := func(cell string) func(int, time.Time) string { return func(int, time.Time) string { return cell } }
	iso, epoch := layout("2006-01-02 15:04:05.000"), func(_ int, t time.Time) string { return fmt.Sprint(t.UnixMilli()) }
	for _, c := range []struct {
		header      string
		wrong, live func(int, time.Time) string
		step        time.Duration
	}{
		{header: "exch_time,seen", wrong: always(""), live: epoch},
		{header: "timestamp,wann", wrong: always("1970-01-01 00:00:00"), live: iso},
		{header: "time,logged", wrong: always("00:00:00"), live: layout("15:04:05.000")},
		{header: "time,hhmmssmmm", wrong: always("0"), live: func(_ int, t time.Time) string { return packed(t, time.Millisecond) }},
		{header: "event_time,got", wrong: always("1710426600"), live: epoch},
		{header: "event_time,local_time", wrong: always("1710426600"), live: epoch, step: time.Millisecond},
		{header: "quote_time,when", wrong: always("-1"), live: iso},
		{header: "timestamp,at", wrong: layout("2006-01-02 15:04:00"), live: iso},
		{header: "timestamp,hour", wrong: layout(time.DateOnly), live: layout("15:04:05.000")},
		{header: "time,moment", wrong: func(i int, _ time.Time) string { return fmt.Sprint(i) }, live: iso},
		{header: "time,recv_time", wrong: func(i int, _ time.Time) string { return fmt.Sprint(100 + i*37%91) }, live: epoch},
		{header: "time_left,recv_time", wrong: func(i int, _ time.Time) string { return fmt.Sprint(9000 - i) }, live: epoch},
		{header: "turnover,t", wrong: func(i int, _ time.Time) string { return fmt.Sprint(1_000_000_000 + 900*i) }, live: epoch},
		{header: "timestamp,arrived", wrong: func(_ int, t time.Time) string { return fmt.Sprint(t.Truncate(time.Minute).UnixMilli()) }, live: epoch},
		{header: "time,traded,arrived", wrong: func(i int, _ time.Time) string { return fmt.Sprint("0,", 1_000_000_000+7777*i) }, live: epoch},
		{header: "exch_time,recv_time", wrong: func(i int, t time.Time) string { return fmt.Sprint(t.UnixMilli() * int64(1-min(i/800, 1))) }, live: epoch},
		{header: "time,ms,arrived", wrong: always("00:00:00,250"), live: iso},
		{header: "x,y", wrong: always("2024-06-21 16:00:00"), live: iso},
	} {
		t.Run(c.header, func(t *testing.T) {
			o, times := Options{Date: marketOpen}, ticking(marketOpen, 3000, cmp.Or(c.step, 1500*time.Millisecond), 1, nil)
			if c.header == "timestamp,hour" {
				o.Date = time.Time{}
			}
			expectClock(t, c.header, times, o, func(i int, t time.Time) string { return c.wrong(i, t) + "," + c.live(i, t) })
		})
	}
	readText(atTimes("time", slices.Repeat([]string{"0"}, 20)...), Options{}).expectNote(t, "stays at 0", 1, "time")
	stops := numbered(3000, func(i int) string { return fmt.Sprint(1710426600+min(i, 2000), ",", 1710426600+i) })
	if got := readText(atTimes("time,recv_time", stops...), Options{}).must(t); !strings.Contains(got.noteOn("stands still").First, "recv_time") {
		t.Errorf("a clock stops, and the notes are %v", got.report.Notes)
	}
}

func TestANightWhoseStampsHaveTheWrongDate(t *testing.T) {
	o := Options{Location: zoneNamed("Asia/Shanghai")}
	var times []time.Time
	for day := 5; day < 8; day++ {
		times = slices.Concat(times, ticking(time.Date(2025, 5, day, 9, 0, 0, 0, o.Location), 700, 30*time.Second, 1, nil),
			ticking(time.Date(2025, 5, day, 21, 0, 0, 0, o.Location), 600, 30*time.Second, 1, nil))
	}
	for name, shift := range map[string]time.Duration{"ahead": 6 * time.Hour, "behind": -6 * time.Hour, "right": 0} {
		for _, layout := range []string{time.DateTime, time.RFC3339, "20060102150405", "epoch"} {
			for _, from := range []int{0, 700} {
				t.Run(fmt.Sprint(name, layout, from), func(t *testing.T) {
					expectClock(t, "time", times[from:], o, func(_ int, t time.Time) string {
						t = t.AddDate(0, 0, t.Add(shift).Day()-t.Day())
						return strings.Replace(t.Format(layout), "epoch", fmt.Sprint(t.Unix()), 1)
					})
				})
			}
		}
	}
	day := numbered(24, func(i int) string { return fmt.Sprintf("2025-05-05 %02d:10:00", i) })
	readText(atTimes("time", slices.Concat(day, day)...), Options{}).expectError(t, "goes back")
	slices.Reverse(day)
	readText(atTimes("time", day...), Options{}).expectError(t, "newest first")
}

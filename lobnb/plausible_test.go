package lobnb_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// books is a day of snapshots that a test may spoil.
type books []book.Snapshot

// goodBooks returns 2,400 books of three levels on a grid of 0.5, one every 10 s from 09:00.
func goodBooks(seed uint64) (day books) {
	rng := rand.New(rand.NewPCG(seed, 7))
	bid := 5000.0
	for i := range 2400 {
		bid += 0.5 * math.Round(1.5*rng.NormFloat64())
		s := book.Snapshot{Time: time.Date(2024, time.March, 5, 9, 0, 10*i, 0, time.UTC)}
		spread := 0.5 * float64(1+rng.IntN(2))
		for k := range 3 {
			s.Bids = append(s.Bids, book.Level{Price: bid - 0.5*float64(k), Size: float64(1 + rng.IntN(50))})
			s.Asks = append(s.Asks, book.Level{Price: bid + spread + 0.5*float64(k), Size: float64(1 + rng.IntN(50))})
		}
		day = append(day, s)
	}
	return day
}

// spoilt returns the good books after a change to n of them.
func spoilt(from, n int, change func(s *book.Snapshot)) books {
	return goodBooks(1).spoil(from, n, change)
}

func (b books) spoil(from, n int, change func(s *book.Snapshot)) books {
	for i := range n {
		change(&b[from+i])
	}
	return b
}

func (b books) time(i int) string { return book.FormatTime(b[i].Time) }

func (b books) file(t *testing.T) string {
	text := []byte("time,bid1,bid_size1,bid2,bid_size2,bid3,bid_size3,ask1,ask_size1,ask2,ask_size2,ask3,ask_size3")
	for i, s := range b {
		text = append(append(text, '\n'), b.time(i)...)
		for _, level := range slices.Concat(s.Bids, s.Asks) {
			text = fmt.Appendf(text, ",%v,%v", level.Price, level.Size)
		}
	}
	return written(t, string(text)+"\n")
}

func (b books) open(options ...lobnb.Option) *lobnb.Day {
	return lobnb.Must(lobnb.FromSnapshots("books", func(yield func(book.Snapshot, error) bool) {
		for i := 0; i < len(b) && yield(b[i], nil); i++ {
			continue
		}
	}, options...))
}

func scaled(factor float64, sides ...book.Side) func(*book.Snapshot) {
	return func(s *book.Snapshot) {
		for _, side := range sides {
			for k := range s.Levels(side) {
				s.Levels(side)[k].Price *= factor
			}
		}
	}
}

// follow finds the warning on a topic, which must give a time, and takes its advice. No warning may be left.
func follow(t *testing.T, day *lobnb.Day, topic, time string) *lobnb.Day {
	t.Helper()
	warning := warningOn(day, topic)
	flag := regexp.MustCompile(`--([a-z-]+) '?([^ ']*?)'? ?\(lobnb`).FindStringSubmatch(warning)
	if flag == nil || !strings.Contains(warning, time) {
		t.Fatalf("no advice on %q at %s in %q", topic, time, day.Report().Warnings)
	}
	if flag[2] == "" {
		flag[2] = "true"
	}
	mended := lobnb.Must(day.With(lobnb.Must(lobnb.ParseOption(flag[1], flag[2]))))
	if left := mended.Report().Warnings; len(left) > 0 {
		t.Errorf("after %q come %q", warning, left)
	}
	return mended
}

func TestSpikesAreFoundAndDroppedAsIfTheirRowsWereDeleted(t *testing.T) {
	for name, change := range map[string]func(*book.Snapshot){
		"asks × 10":          scaled(10, lobnb.Ask),
		"bids ÷ 100":         scaled(0.01, lobnb.Bid),
		"bids × 10, crossed": scaled(10, lobnb.Bid),
		"both × 10":          scaled(10, lobnb.Bid, lobnb.Ask),
		"both + 3%":          scaled(1.03, lobnb.Bid, lobnb.Ask),
		"a deep ask × 10":    func(s *book.Snapshot) { s.Asks[2].Price *= 10 },
		"a middle bid ÷ 100": func(s *book.Snapshot) { s.Bids[1].Price /= 100 },
	} {
		for _, at := range [][2]int{{0, 1}, {2, 4}, {900, 1}, {901, 1}, {900, 9}, {2399, 1}} {
			from, n := at[0], at[1]
			if from == 2399 && name == "both + 3%" || from == 0 && name == "bids × 10, crossed" {
				continue // Nothing tells the one from a real jump, or the other from an auction.
			}
			t.Run(fmt.Sprint(name, at), func(t *testing.T) {
				all := spoilt(from, n, change)
				got := follow(t, all.open(), "spikes", all.time(from))
				want := slices.Delete(goodBooks(1), from, from+n).open()
				if fmt.Sprint(got.Samples()) != fmt.Sprint(want.Samples()) {
					t.Error("the samples differ from those without the rows")
				}
				notes := got.Report().Feed.Notes
				if last := notes[len(notes)-1]; last.Count != n || !strings.Contains(last.What, "spikes dropped") {
					t.Errorf("the notes are %v", notes)
				}
			})
		}
	}
}

func TestASpikeMayLastManyRowsOfAFastFeed(t *testing.T) {
	all := goodBooks(1).spoil(900, 200, scaled(10, lobnb.Ask))
	for i := range all {
		all[i].Time = all[0].Time.Add(time.Duration(i) * 100 * time.Millisecond)
	}
	follow(t, all.open(lobnb.Step(time.Second)), "in 200 snapshots", all.time(900))
}

func TestAWrongPriceThatLastsIsNamedThoughItIsNoSpike(t *testing.T) {
	for _, change := range []func(*book.Snapshot){scaled(10, lobnb.Ask), scaled(0.01, lobnb.Bid, lobnb.Ask)} {
		all := spoilt(900, 200, change)
		if day := all.open(); !strings.Contains(warningOn(day, "stays away"), all.time(900)) || warningOn(day, "--drop-spikes") != "" {
			t.Errorf("got %q", day.Report().Warnings)
		}
	}
}

func TestRealMovesAreNotSpikes(t *testing.T) {
	fading := 1.05
	for name, all := range map[string]books{
		"a jump":                    spoilt(900, 1500, scaled(1.25, lobnb.Bid, lobnb.Ask)),
		"a jump at the end":         spoilt(2398, 2, scaled(1.25, lobnb.Bid, lobnb.Ask)),
		"a jump undone an hour on":  spoilt(900, 360, scaled(1.25, lobnb.Bid, lobnb.Ask)),
		"a jump that fades quickly": spoilt(900, 25, func(s *book.Snapshot) { scaled(fading, lobnb.Bid, lobnb.Ask)(s); fading -= 0.002 }),
		"an hour at the limit":      spoilt(900, 360, func(s *book.Snapshot) { s.Asks = nil }),
	} {
		day := all.open(lobnb.DropSpikes())
		if r := day.Report(); r.Census.Snapshots != len(all) || warningOn(all.open(), "--") != "" {
			t.Errorf("%s: %v", name, r)
		}
	}
	afterJump := spoilt(900, 1500, scaled(1.25, lobnb.Bid, lobnb.Ask)).spoil(903, 1, scaled(10, lobnb.Ask))
	follow(t, afterJump.open(), "in 1 snapshot", afterJump.time(903))
}

func TestTheStubQuoteNoLongerHalvesR(t *testing.T) {
	const path = "testdata/implausible/stub-quote.csv"
	meanR := func(d *lobnb.Day) float64 { return lobnb.Must(d.FitGBM()).Summary(lobnb.Ask).RMean }
	text := string(lobnb.Must(os.ReadFile(path)))
	clean := meanR(lobnb.Must(lobnb.Open(written(t, strings.Replace(text, "199999.99,1", "41.69,58", 1)))))
	day := lobnb.Must(lobnb.Open(path))
	before, after := meanR(day), meanR(follow(t, day, "199999.99", "2024-03-05T11:10:00"))
	if math.Abs(before/clean-1) < 0.3 || math.Abs(after/clean-1) > 0.1 {
		t.Errorf("r is %v with the quote, %v without, and %v in the clean file", before, after, clean)
	}
	var saved strings.Builder
	report := lobnb.Must(lobnb.WriteSnapshots(&saved, path, lobnb.DropSpikes()))
	if strings.Contains(saved.String(), "199999") || len(report.Notes) != 1 {
		t.Errorf("the snapshots keep the spike, or do not say so: %v", report.Notes)
	}
}

func TestAFrozenSideIsFound(t *testing.T) {
	for _, side := range []book.Side{lobnb.Bid, lobnb.Ask} {
		for _, c := range []struct {
			from, n int
			sizes   bool
		}{{0, 300, true}, {900, 120, true}, {900, 300, false}, {1800, 600, true}} {
			t.Run(fmt.Sprint(side, c), func(t *testing.T) {
				stuck := goodBooks(1)[c.from].Levels(side)
				all := spoilt(c.from, c.n, func(s *book.Snapshot) {
					for k, level := range stuck {
						s.Levels(side)[k].Price = level.Price
						if c.sizes {
							s.Levels(side)[k].Size = level.Size
						}
					}
				})
				follow(t, all.open(), side.String()+" is frozen", all.time(c.from))
			})
		}
	}
}

func TestLevelsOutOfOrderInSomeRowsAreFound(t *testing.T) {
	all := spoilt(900, 30, func(s *book.Snapshot) { s.Asks[1], s.Asks[2] = s.Asks[2], s.Asks[1] })
	if got := warningOn(all.open(), "out of order"); !strings.Contains(got, "10 samples, first at "+all.time(900)) {
		t.Errorf("got %q", got)
	}
}

func TestAStrayQuoteLeavesTheTick(t *testing.T) {
	for _, at := range []int{0, 900, 901, 2399} {
		all := spoilt(at, 1, func(s *book.Snapshot) { s.Asks[0].Price = s.Bids[0].Price + 0.01 })
		day := all.open()
		warned := strings.Contains(warningOn(day, "usual tick of 0.5"), all.time(at))
		if tick, sampled := day.Report().Census.Tick, at%3 == 0; tick != 0.5 || warned != sampled {
			t.Errorf("row %d: %v", at, day.Report())
		}
	}
	early := spoilt(30, 1, func(s *book.Snapshot) { s.Asks[0].Price = s.Bids[0].Price + 0.01 }).open()
	if tick := lobnb.Must(early.WillItFill("12:00", lobnb.Bid)).Answer.Tick; tick != 0.5 {
		t.Errorf("the forecast of a fill has the tick %v", tick)
	}
	if tick := lobnb.Must(lobnb.Open(testfiles.Case(t, "stray-tick/day.csv.xz"))).Report().Census.Tick; tick != 2 {
		t.Errorf("the tick is %v", tick)
	}
}

func TestStaleBooksAreFoundAnywhereInTheDay(t *testing.T) {
	for _, locked := range []bool{false, true} {
		for _, from := range []int{0, 1200, 2373} {
			t.Run(fmt.Sprint(locked, from), func(t *testing.T) {
				still := goodBooks(1)[from]
				all := spoilt(from+1, 25, func(s *book.Snapshot) {
					if locked {
						s.Asks = s.Bids
					} else {
						s.Bids, s.Asks = still.Bids, still.Asks
					}
				})
				// The first of the nine samples is fresh, but is lost where it would stand alone.
				if mended := follow(t, all.open(), "stale in 8 samples", all.time(from+3)); len(mended.Samples()) < 800-9 {
					t.Errorf("only %d samples are left", len(mended.Samples()))
				}
			})
		}
	}
}

func TestAdvisedHoursRunOverMidnight(t *testing.T) {
	still := goodBooks(1)[300]
	all := spoilt(301, 25, func(s *book.Snapshot) { s.Bids, s.Asks = still.Bids, still.Asks })
	all.spoil(0, len(all), func(s *book.Snapshot) { s.Time = s.Time.Add(12 * time.Hour) })
	if got := follow(t, all.open(), "stale", all.time(303)).Samples(); len(got) != 800-8 || got[len(got)-1].Session != 1 {
		t.Errorf("%d samples are left, and the last is %v", len(got), got[len(got)-1])
	}
}

func TestSwappedSidesAreNamedAndPutRight(t *testing.T) {
	day := lobnb.Must(lobnb.Open("testdata/implausible/swapped.csv"))
	const columns = "--columns 'ask_price=BidPrice,ask_size=BidQty,bid_price=AskPrice,bid_size=AskQty'"
	if _, err := day.FitGBM(); err == nil || !strings.Contains(err.Error(), columns) {
		t.Errorf("got %v", err)
	}
	if first := follow(t, day, "seem swapped", "2024-03-05T09:00:00").Samples()[0]; first.Best(lobnb.Bid) != 2399 || first.Best(lobnb.Ask) != 2400 {
		t.Errorf("the first book is %v", first)
	}
	deep := spoilt(0, 2400, func(s *book.Snapshot) { s.Bids, s.Asks = s.Asks, s.Bids })
	mended := follow(t, lobnb.Must(lobnb.Open(deep.file(t))), "seem swapped", deep.time(0))
	if csvOf(t, mended.Frame()) != csvOf(t, goodBooks(1).open().Frame()) {
		t.Error("the samples differ from those before the swap")
	}
}

func TestRowsOfOneSideAreToldToCarryTheOther(t *testing.T) {
	day := lobnb.Must(lobnb.Open("testdata/implausible/one-side-rows.csv"))
	if _, err := day.FitGBM(); err == nil || !strings.Contains(err.Error(), "--carry-sides") {
		t.Errorf("got %v", err)
	}
	follow(t, day, "only a bid or only an ask", "09:30:10")
}

func TestAStudyWarnsOfEachDateApart(t *testing.T) {
	var all books
	for n, day := range []books{goodBooks(2), spoilt(900, 2, scaled(10, lobnb.Ask)), goodBooks(3)} {
		all = append(all, day.spoil(0, len(day), func(s *book.Snapshot) { s.Time = s.Time.AddDate(0, 0, n) })...)
	}
	dir, files := t.TempDir(), []string{all.file(t), "testdata/implausible/swapped.csv"}
	study := lobnb.Must(lobnb.RunStudy(dir, files[:1]))
	got := study.Frame().Col("warnings").Records()
	if len(got) != 3 || strings.Contains(got[0]+got[2], "spikes") || !strings.Contains(got[1], "2 snapshots, first at 2024-03-06T11:30:00") {
		t.Errorf("got %q", got)
	}
	// The option is part of the study's key, so the stored days are fitted again.
	study = lobnb.Must(lobnb.RunStudy(dir, files, lobnb.DropSpikes()))
	text := csvOf(t, study.Frame()) + fmt.Sprint(study.Failures())
	if strings.Contains(text, "spikes") || !strings.Contains(text, "seem swapped") {
		t.Errorf("got %s", text)
	}
}

func printedByShow(t *testing.T, item any) string {
	t.Helper()
	stdout, path := os.Stdout, written(t, "")
	os.Stdout = lobnb.Must(os.Create(path))
	lobnb.Show(item)
	err := os.Stdout.Close()
	os.Stdout = stdout
	return string(lobnb.Must(os.ReadFile(lobnb.Must(path, err))))
}

func TestEverySummaryShowsTheDaysWarnings(t *testing.T) {
	day := spoilt(900, 1, scaled(1.03, lobnb.Bid, lobnb.Ask))[700:1600].open()
	for _, result := range []any{
		day, lobnb.Must(day.FitGBM()), lobnb.Must(day.Smile()), lobnb.Must(day.JumpTests()), lobnb.Must(day.FitReturns()),
		lobnb.Must(day.Rest(lobnb.Bid)), lobnb.Must(day.Forecasts()), lobnb.Must(day.Implied()), lobnb.Must(day.Fills()),
	} {
		if text := printedByShow(t, result); strings.Count(text, "--drop-spikes") != 1 {
			t.Errorf("%T shows as %s", result, text)
		}
	}
}

func TestRealDaysAreQuiet(t *testing.T) {
	for _, name := range []string{"tsinghua/sym2.csv.xz", "bitstamp/2015-05-01.log.bz2", "databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst"} {
		day := lobnb.Must(lobnb.Open(testfiles.Shared(t, "data/"+name)))
		for _, warning := range day.Report().Warnings {
			if strings.Contains(warning, "first at") || strings.Contains(warning, "frozen") {
				t.Errorf("%s: %s", name, warning)
			}
		}
	}
}

func TestTwoBooksInOneSeriesAreNotTakenForSpikes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, share := range []float64{0.15, 0.5} {
		for _, factor := range []float64{1.005, 3} {
			day := spoilt(0, 2400, func(s *book.Snapshot) {
				if rng.Float64() < share {
					scaled(factor, lobnb.Bid, lobnb.Ask)(s)
				}
			}).open()
			if warningOn(day, "two books") == "" || warningOn(day, "--drop-spikes") != "" {
				t.Errorf("%v of the rows × %v: %q", share, factor, day.Report().Warnings)
			}
		}
	}
}

func TestGoodDaysRaiseNoWarning(t *testing.T) {
	for seed := range uint64(20) {
		if got := goodBooks(seed).open().Report().Warnings; len(got) > 0 {
			t.Errorf("seed %d: %q", seed, got)
		}
	}
}

func TestRealAuctionsAreFoundAndLeftOut(t *testing.T) {
	day := lobnb.Must(lobnb.Open(testfiles.Shared(t, "data/china/szse_000333_20230201.csv.gz")))
	follow(t, day, "stale in 15 samples", "09:25:30")
	if got := warningOn(day, "stale"); !strings.Contains(got, "--hours 09:30-14:57 ") {
		t.Errorf("got %q", got)
	}
}

// The future is changed to a finer grid, which gives the whole day another tick.
func TestTrainedModelsTakeTheirTickFromThePast(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	finer := spoilt(1210, 1190, func(s *book.Snapshot) {
		shift := 0.01 * float64(rng.IntN(20)) // The mid stays, and with it what the forecasts are scored on.
		s.Bids[0].Price += shift
		s.Asks[0].Price -= shift
	})
	plain, changed := goodBooks(1).open(), finer.open()
	if tick := changed.Report().Census.Tick; tick != 0.01 {
		t.Fatalf("the tick is %v", tick)
	}
	want, got := lobnb.Must(plain.Forecasts()), lobnb.Must(changed.Forecasts())
	for _, model := range []string{"gbm_trained", "kou_trained"} {
		k := slices.Index(want.Models, model)
		if a, b := want.Scores[k].Touch.Error.Value, got.Scores[k].Touch.Error.Value; math.Abs(a/b-1) > 1e-9 {
			t.Errorf("the error of %s goes from %v to %v", model, a, b)
		}
	}
	ask := func(d *lobnb.Day) string {
		return csvOf(t, lobnb.Must(d.WillItFill("12:00", lobnb.Bid, lobnb.Behind(2))).Frame())
	}
	if a, b := ask(plain), ask(changed); a != b {
		t.Errorf("the forecast of a fill goes from\n%s to\n%s", a, b)
	}
}

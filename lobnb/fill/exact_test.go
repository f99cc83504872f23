package fill_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
	"github.com/go-lob/lobnb/lobnb/stream"
)

// trialsOfFile returns the trials of a file of orders, and whether its reader doubts them.
func trialsOfFile(t *testing.T, path, trades string, s fill.Settings) (trials []fill.Trial, doubted bool) {
	r := must(feed.Open(path, feed.Options{Events: true, Trades: trades}))(t)
	defer func() { _ = r.Close() }()
	trials = must(fill.Collect(fill.Flow{Events: r.Events(), Detail: book.WithOrders}, s))(t)
	return trials, slices.ContainsFunc(r.Report().Notes, func(n feed.Note) bool { return n.DoubtsFills })
}

func TestTablesOfOrdersGiveTheTrueWaits(t *testing.T) {
	s := fill.DefaultSettings()
	s.Sampling.Step, s.Ticks, s.Horizon = 10*time.Second, 2, 6
	for _, name := range []string{"id-reused", "negative-orders", "maker-side"} {
		folder := testfiles.Case(t, "flow/"+name)
		trials, doubted := trialsOfFile(t, filepath.Join(folder, "orders.csv"), filepath.Join(folder, "trades.csv"), s)
		byPlace := map[string]fill.Trial{}
		for _, trial := range trials {
			byPlace[fmt.Sprint(book.FormatTime(trial.Time), " ", trial.Side, " ", trial.Behind)] = trial
		}
		for _, want := range testfiles.ReadCSV(t, filepath.Join(folder, "truth.csv")) {
			got, found := byPlace[want["time"]+" "+want["side"]+" "+want["ticks"]]
			if !found || doubted || !near(got.Price, want.Float("price"), 1e-9) || !near(got.Wait, want.Float("wait"), 1e-4) {
				t.Fatalf("%s: got %+v, doubted %v, want %v", name, got, doubted, want)
			}
		}
	}
}

// habits are the ways in which feeds of orders differ.
type habits struct {
	reusesIDs, showsAggressors, namesMaker bool
	sides                                  [2]string // of a trade, by its aggressor
	shift                                  float64   // of the prices
	loses                                  float64   // this share of its rows
}

// write saves a random market in the format "orders", and returns its two files.
func (h habits) write(t *testing.T, groups [][]book.Event) (ordersFile, tradesFile string) {
	rows, trades := []string{"id,timestamp,price,volume,action,direction"}, []string{"timestamp,price,size,side,buy_order_id,sell_order_id"}
	if h.namesMaker {
		trades[0] = "timestamp,price,size,side,maker_order_id,taker_order_id"
	}
	var orders book.Orders
	var free []uint64
	ids, rng := map[uint64]uint64{}, rand.New(rand.NewPCG(1, 1))
	row := func(e book.Event, size float64, action string) {
		if rng.Float64() >= h.loses {
			rows = append(rows, fmt.Sprintf("%d,%d,%.2f,%v,%s,%v", ids[e.ID], e.Time.UnixMilli(), e.Price+h.shift, size/10, action, e.Side))
		}
		if action == "deleted" && h.reusesIDs {
			free = append(free, ids[e.ID])
		}
	}
	for i, group := range groups {
		// The new order of a group has the group's number.
		last := group[len(group)-1]
		aggressor := book.Event{Time: last.Time, ID: uint64(i), Side: group[0].Side, Price: last.Price}
		if ids[aggressor.ID] = aggressor.ID + 1; len(free) > 20 {
			ids[aggressor.ID], free = free[0], free[1:]
		}
		shown := h.showsAggressors && group[0].Action == book.Trade
		for _, e := range group {
			aggressor.Size += e.Size * count(e.Action != book.Trade)
		}
		if shown {
			row(aggressor, aggressor.Size, "created")
		}
		for _, e := range group {
			orders.Apply(e)
			_, left, rests := orders.Find(e.ID)
			switch {
			case e.Action == book.Trade || e.Action == book.Add && shown:
			case e.Action == book.Add:
				row(e, e.Size, "created")
			default:
				row(e, left.Size, map[bool]string{true: "changed", false: "deleted"}[rests])
			}
			if e.Action != book.Execute {
				continue
			}
			if aggressor.Size -= e.Size; shown {
				row(aggressor, aggressor.Size, map[bool]string{true: "changed", false: "deleted"}[aggressor.Size > 0])
			}
			first, second := ids[e.ID], ids[aggressor.ID]
			if !h.namesMaker && e.Side == book.Ask {
				first, second = second, first
			}
			trades = append(trades, fmt.Sprintf("%d,%.2f,%v,%s,%d,%d", e.Time.UnixMilli(), e.Price+h.shift, e.Size/10, h.sides[aggressor.Side], first, second))
		}
	}
	return saved(t, "orders.csv", rows), saved(t, "trades.csv", trades)
}

func saved(t *testing.T, name string, rows []string) string {
	path := filepath.Join(t.TempDir(), name)
	must(0, os.WriteFile(path, []byte(strings.Join(rows, "\n")+"\n"), 0o600))(t)
	return path
}

// spacedMarket is a random market in which no two groups of events share a time.
func spacedMarket(seed uint64, n int) [][]book.Event {
	groups := randomMarket(seed, n, 0)
	for i, group := range groups {
		for j := range group {
			group[j].Time = group[j].Time.Add(time.Duration(i) * time.Millisecond)
		}
	}
	return groups
}

func TestEveryHabitOfAFeedOfOrdersGivesTheSameWaits(t *testing.T) {
	s := fill.DefaultSettings()
	s.Tick, s.Ticks, s.Sampling.Step = 0.01, 3, 10*time.Second
	for seed := range uint64(48) {
		h := habits{
			reusesIDs: seed&1 > 0, showsAggressors: seed&2 > 0, namesMaker: seed&4 > 0, shift: -50 * count(seed&8 > 0),
			sides: [][2]string{{"buy", "sell"}, {"sell", "buy"}, {}}[seed/16],
		}
		groups := spacedMarket(seed, 800)
		truth := must(fill.Collect(withQuotes(groups), s))(t)
		orders, trades := h.write(t, groups)
		got, doubted := trialsOfFile(t, orders, trades, s)
		if len(got) != len(truth) || doubted {
			t.Fatalf("%+v: %d trials for %d, doubted %v", h, len(got), len(truth), doubted)
		}
		for i, want := range truth {
			if !near(got[i].Price, want.Price+h.shift, 1e-9) || !near(got[i].Wait, want.Wait, 0) || !near(got[i].Ahead, want.Ahead/10, 1e-9) {
				t.Errorf("%+v: got\n%+v, want\n%+v", h, got[i], want)
				break
			}
		}

		h.loses = 0.1
		orders, trades = h.write(t, groups)
		if _, doubted := trialsOfFile(t, orders, trades, s); !doubted {
			t.Errorf("%+v: the waits are not doubted", h)
		}
	}
}

func TestLobstersCaseOfFewLevels(t *testing.T) {
	s := fill.DefaultSettings()
	s.Tick, s.Ticks = 0.01, 2
	stem := testfiles.Case(t, "vendors/lobster-few-levels") + "/TEST_2024-03-04_34199000_57600000_message_"
	one, _ := trialsOfFile(t, stem+"1.csv", "", s)
	two, _ := trialsOfFile(t, stem+"2.csv", "", s)
	if got := two[1]; got.Ahead != 100 || got.Wait != 0.2 || got.Detail != book.WithOrders {
		t.Errorf("with two levels: got %+v, want 100 ahead and an exact wait of 0.2", got)
	}
	if got := one[1]; !math.IsNaN(got.Ahead) || got.Earliest != 0.2 || got.Detail != book.WithTrades {
		t.Errorf("with one level: got %+v, want an unknown size ahead and an earliest wait of 0.2", got)
	}
}

// cutToLevels keeps only the events that change the best n levels, as LOBSTER does.
func cutToLevels(groups [][]book.Event, n int) fill.Flow {
	var events []book.Event
	var orders book.Orders
	last := &book.Snapshot{}
	for _, e := range slices.Concat(groups...) {
		if _, old, _ := orders.Find(e.ID); e.Action == book.Replace && e.Price == old.Price {
			e.Action, e.Size = book.Cut, old.Size-e.Size // LOBSTER has no other way to keep a place.
		}
		orders.Apply(e)
		now := &book.Snapshot{Time: e.Time, Bids: orders.AppendBest(nil, book.Bid, n), Asks: orders.AppendBest(nil, book.Ask, n)}
		if e.Action == book.Trade {
			events = append(events, e)
		} else if !slices.Equal(now.Bids, last.Bids) || !slices.Equal(now.Asks, last.Asks) {
			events, last = append(events, e, book.Event{Time: e.Time, Action: book.Quote, Book: now, Shallow: true}), now
		}
	}
	return listed(book.WithOrders, events...)
}

// In every third stretch of 100 seconds the executions look like cancels, and the trades are missing.
func TestBoundsHoldThroughAStretchWithoutTrades(t *testing.T) {
	for seed := range uint64(12) {
		s := fill.DefaultSettings()
		s.Tick, s.Size, s.Sampling.Step = 0.01, float64(seed%3*9), 10*time.Second
		flow, detail := withQuotes(splitReplaces(spacedMarket(seed, 1500))), everyDetail[seed%2]
		isMissing := func(at time.Time) bool { return at.Sub(opening)/(100*time.Second)%3 == time.Duration(seed/4) }
		source := func(visit stream.Visitor) (err error) {
			for _, e := range recorded(shownAs(flow, detail)) {
				if e.Detail = detail; isMissing(e.Time) {
					e.Detail = book.WithSnapshots
					if e.Action == book.Execute {
						e.Action = book.Cut
					}
				}
				if err == nil && (e.Action != book.Trade || e.Detail == detail) {
					err = visit("", &e)
				}
			}
			return err
		}
		var trials []fill.Trial
		keep := func(trial fill.Trial) error { trials = append(trials, trial); return nil }
		must(0, stream.Run(t.Context(), source, s.Sampling, fill.Handler(s, keep)))(t)
		var c thinned
		if c.add(t, must(fill.Collect(flow, s))(t), trials, s.Horizon); c.held < c.trials || c.trials < 500 {
			t.Errorf("seed %d: the bounds hold %v of %v true waits", seed, c.held, c.trials)
		}
		for _, trial := range trials {
			// The market is never silent for three seconds.
			waited := time.Duration(min(orNever(trial.Latest), trial.Watched) * float64(s.Sampling.Step))
			from, to, margin := trial.Time, trial.Time.Add(waited), 3*time.Second
			surely := isMissing(from) && isMissing(from.Add(-margin)) || isMissing(to) && isMissing(to.Add(-margin))
			maybe := isMissing(from) || isMissing(from.Add(-margin)) || isMissing(to)
			if surely && trial.Detail != book.WithSnapshots || !maybe && trial.Detail != detail {
				t.Fatalf("seed %d: the detail is wrong in %+v", seed, trial)
			}
		}
	}
}

func TestBeyondAFilesLevelsNoWaitIsExact(t *testing.T) {
	for seed := range uint64(12) {
		s := fill.DefaultSettings()
		s.Tick, s.Size, s.Sampling.Step = 0.01, float64(seed/4*9), 10*time.Second
		groups := splitReplaces(spacedMarket(seed, 1200))
		full, cut := must(fill.Collect(withQuotes(groups), s))(t), must(fill.Collect(cutToLevels(groups, 1+int(seed%4)), s))(t)
		var c thinned
		c.add(t, full, cut, s.Horizon)
		exact := slices.DeleteFunc(cut, func(trial fill.Trial) bool { return trial.Detail != book.WithOrders })
		if c.held < c.trials || c.trials < 500 || len(exact) == 0 || float64(len(exact)) > 0.9*c.trials {
			t.Errorf("seed %d: the bounds hold %v of %v true waits, and %d are exact", seed, c.held, c.trials, len(exact))
		}
	}
}

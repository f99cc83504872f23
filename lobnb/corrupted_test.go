package lobnb_test

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/fill"
)

var corruptedDays = flag.Int("corrupted-days", 3, "how many simulated days to corrupt in each way")

var flowOpens = time.Date(2024, 3, 14, 10, 0, 0, 0, time.UTC)

const flowLasts = 20 * time.Minute

// simulateFlow returns every order, trade and quote of a market whose traders act at random.
// Its prices are whole numbers around a centre. Each Trade has its taker's id, and is followed by its Execute.
func simulateFlow(rng *rand.Rand, centre float64) (events []book.Event) {
	var orders book.Orders
	var resting []uint64 // oldest first
	now, lastID, cancels, largest := flowOpens, uint64(0), 0.1+0.25*rng.Float64(), 5+rng.IntN(20)
	send := func(e book.Event) {
		e.Time, e.Detail = now, book.WithOrders
		orders.Apply(e)
		events = append(events, e)
	}
	best := func(side book.Side, n int) []book.Level { return orders.AppendBest(nil, side, n) }
	add := func(side book.Side, price float64) {
		lastID++
		resting = append(resting, lastID)
		send(book.Event{Action: book.Add, Side: side, ID: lastID, Price: price, Size: float64(1 + rng.IntN(largest))})
	}
	take := func(side book.Side, size float64) {
		lastID++
		for size > 0 && len(best(side, 4)) > 3 {
			price := best(side, 1)[0].Price
			id := resting[slices.IndexFunc(resting, func(id uint64) bool { _, o, known := orders.Find(id); return known && o.Price == price })]
			_, order, _ := orders.Find(id)
			send(book.Event{Action: book.Trade, Side: side.Opposite(), ID: lastID, Price: price, Size: min(size, order.Size)})
			send(book.Event{Action: book.Execute, Side: side, ID: id, Price: price, Size: min(size, order.Size)})
			size -= order.Size
		}
	}
	for k := range 60 {
		add(book.Side(k%2), centre+0.5+book.Side(k%2).Sign()*(0.5+float64(k/10)))
	}
	for ; now.Sub(flowOpens) < flowLasts; now = now.Add(time.Duration(1+1000*rng.ExpFloat64()) * time.Millisecond) {
		side := book.Side(rng.IntN(2))
		switch u := rng.Float64(); {
		case now.Equal(flowOpens):
		case u < 0.2:
			take(side, float64(1+rng.IntN(2*largest)))
		case u < 0.2+cancels:
			id := resting[len(resting)-1-rng.IntN(min(len(resting), 60))]
			if side, order, known := orders.Find(id); known && len(best(side, 4)) > 3 {
				send(book.Event{Action: book.Cancel, Side: side, ID: id, Price: order.Price, Size: order.Size})
			}
		default:
			add(side, best(side.Opposite(), 1)[0].Price+side.Sign()*float64(1+int(2*rng.ExpFloat64())))
		}
		send(book.Event{Action: book.Quote, Book: &book.Snapshot{Time: now, Bids: best(book.Bid, 5), Asks: best(book.Ask, 5)}})
	}
	return events
}

// flowFiles is a simulated day on its way to becoming files, which a fault changes.
type flowFiles struct {
	rng    *rand.Rand
	events []book.Event
	trades []book.Event // each with an id of its own
	// tradeRow writes a trade under tradeHeader.
	tradeHeader string
	tradeRow    func(book.Event) string
	// volume, if set, turns the volume so far into a column of the book, which then has no trades.
	volume  func(total float64) float64
	columns string
	// orderID, if set, has every order written in place of the quotes, under the id that it gives.
	orderID   func(uint64) uint64
	makerSide bool
	// instead holds files in another format, which take the place of the quotes.
	instead map[string][]string
	// price turns a number of ticks into the price of a quote.
	price func(ticks float64) float64
}

func stamp(e book.Event) string { return book.FormatTime(e.Time) }

var aggressors = [2]string{"buy", "sell"}

func (f *flowFiles) between(low, high float64) float64 {
	return low * math.Pow(high/low, f.rng.Float64())
}

// period returns the whole day, or a part of it that lasts at least a quarter.
func (f *flowFiles) period(mayBeWhole bool) func(book.Event) bool {
	length := f.between(0.25, 0.7)
	start := [...]float64{0, 1 - length, (1 - length) * f.rng.Float64()}[f.rng.IntN(3)]
	if mayBeWhole && f.rng.IntN(2) == 0 {
		start, length = 0, 1
	}
	return func(e book.Event) bool {
		at := float64(e.Time.Sub(flowOpens)) / float64(flowLasts)
		return at >= start && at < start+length
	}
}

// change alters the trades of a period.
func (f *flowFiles) change(alter func(*book.Event)) {
	within := f.period(true)
	for i := range f.trades {
		if within(f.trades[i]) {
			alter(&f.trades[i])
		}
	}
}

// insert adds rows, made from a random share of the trades.
func (f *flowFiles) insert(least, most float64, rows func(book.Event) []book.Event) {
	share := f.between(least, most)
	for _, e := range f.trades {
		if f.rng.Float64() < share {
			f.trades = append(f.trades, rows(e)...)
		}
	}
}

// stray returns a print that is not in the book, soon after a trade and some ticks from it.
func (f *flowFiles) stray(e book.Event, least, most float64) book.Event {
	e.Time, e.ID, e.Hidden = e.Time.Add(time.Duration(f.between(1e6, 2e9))|1), e.ID+1e6, true
	e.Price -= e.Side.Sign() * math.Round(f.between(least, most))
	return e
}

func (f *flowFiles) shift(by time.Duration) string {
	f.change(func(e *book.Event) { e.Time = e.Time.Add(by) })
	return regexp.QuoteMeta(fmt.Sprint("trade_shift=", -by, " "))
}

func (f *flowFiles) factor() float64 {
	return [...]float64{0.001, 0.01, 0.1, 0.5, 2, 5, 10, 50, 100, 1e8}[f.rng.IntN(10)]
}

func (f *flowFiles) layout(header string, row func(e book.Event) string) {
	f.tradeHeader, f.tradeRow = header, row
}

// faults corrupt a day, and return a pattern for the warning that must name the
// cause if any wait is wrong. With none, the fault must be repaired.
var faults = map[string]func(f *flowFiles) string{
	"a wider tick above a round price": func(f *flowFiles) string {
		wide := [...]float64{2, 5, 10}[f.rng.IntN(3)]
		f.price = func(ticks float64) float64 { return min(ticks, 5000) + wide*max(ticks-5000, 0) }
		for i := range f.trades {
			f.trades[i].Price = f.price(f.trades[i].Price)
		}
		return "at-levels"
	},
	"clean": func(*flowFiles) string { return "" },
	"units": func(f *flowFiles) string {
		factor := f.factor()
		f.change(func(e *book.Event) { e.Size *= factor })
		return regexp.QuoteMeta(fmt.Sprintf("trade_scale=%.6g ", 1/factor))
	},
	"shifted": func(f *flowFiles) string {
		return f.shift(time.Duration(f.between(2, 40_000)) * time.Second * time.Duration(1-2*f.rng.IntN(2)))
	},
	"late": func(f *flowFiles) string { return f.shift(time.Duration(f.between(1, 2000)) * time.Millisecond) },
	"late by chance": func(f *flowFiles) string {
		most := f.between(5e6, 5e8)
		f.change(func(e *book.Event) { e.Time = e.Time.Add(time.Duration(f.between(most/5, most))) })
		return "after the quotes|take nothing"
	},
	"missing": func(f *flowFiles) string {
		f.trades = slices.DeleteFunc(f.trades, f.period(false))
		return "trades are missing"
	},
	"maker's side": func(f *flowFiles) string {
		f.change(func(e *book.Event) { e.Side = e.Side.Opposite() })
		return "trade_side_of=maker"
	},
	"off the book": func(f *flowFiles) string {
		f.insert(0.01, 0.2, func(e book.Event) []book.Event { return []book.Event{f.stray(e, 8, 200)} })
		return ""
	},
	"near the book": func(f *flowFiles) string {
		f.insert(0.08, 0.3, func(e book.Event) []book.Event { return []book.Event{f.stray(e, 0.1, 3)} })
		return "take nothing"
	},
	"repeated": func(f *flowFiles) string {
		f.insert(0.04, 2, func(e book.Event) []book.Event { return []book.Event{e} })
		return "repeated"
	},
	"repeated with ids": func(f *flowFiles) string {
		f.insert(0.01, 2, func(e book.Event) []book.Event { return []book.Event{e} })
		f.layout("id,time,price,size", func(e book.Event) string { return fmt.Sprintf("%d,%s,%v,%v", e.ID, stamp(e), e.Price, e.Size) })
		return ""
	},
	"busted": func(f *flowFiles) string {
		f.insert(0.01, 0.1, func(e book.Event) []book.Event {
			wrong := f.stray(e, 1, 30)
			cancel := wrong
			cancel.Time, cancel.NoSide = cancel.Time.Add(time.Duration(f.between(1e9, 1e11))), true
			return []book.Event{wrong, cancel}
		})
		f.layout("trade_id,time,price,size,correction", func(e book.Event) string {
			return fmt.Sprintf("%d,%s,%v,%v,%d", e.ID, stamp(e), e.Price, e.Size, map[[2]bool]int{{true, false}: 8, {true, true}: 10}[[2]bool{e.Hidden, e.NoSide}])
		})
		return ""
	},
	"cancels as trades": func(f *flowFiles) string {
		for _, e := range f.events {
			if e.Action == book.Cancel {
				e.Price = 0
				f.trades = append(f.trades, e)
			}
		}
		f.layout("TransactTime,TradePrice,TradeQty,ExecType", func(e book.Event) string {
			return fmt.Sprintf("%s,%v,%v,%s", stamp(e), e.Price, e.Size, map[book.Action]string{book.Trade: "F", book.Cancel: "4"}[e.Action])
		})
		return ""
	},
	"running volume": func(f *flowFiles) string {
		total := math.Round(f.between(1, 1e6))
		f.layout("time,last_price,last_size,volume", func(e book.Event) string {
			total += e.Size
			return fmt.Sprintf("%s,%v,%v,%v", stamp(e), e.Price, e.Size, total)
		})
		return ""
	},
	"signed size": func(f *flowFiles) string {
		f.layout("time,price,amount", func(e book.Event) string { return fmt.Sprintf("%s,%v,%v", stamp(e), e.Price, -e.Side.Sign()*e.Size) })
		return ""
	},
	"no header": func(f *flowFiles) string {
		f.layout("", func(e book.Event) string {
			return fmt.Sprintf("%d,%v,%v,%d", e.ID, e.Price, e.Size, e.Time.UnixMilli())
		})
		f.columns = "trade_price=2,trade_size=3,trade_time=4"
		return ""
	},
	"volume drops out": func(f *flowFiles) string {
		rows, every := 0, 30+f.rng.IntN(200)
		f.volume = func(total float64) float64 {
			if rows++; rows%every == 0 {
				return 0
			}
			return total + 1e6
		}
		return ""
	},
	"volume in other units": func(f *flowFiles) string {
		factor := f.factor()
		f.volume = func(total float64) float64 { return total * factor }
		return regexp.QuoteMeta(fmt.Sprintf("trade_scale=%.6g ", 1/factor))
	},
	"dust": func(f *flowFiles) string {
		var orders book.Orders
		rows, share := []string{"timestamp,is_snapshot,side,price,amount"}, f.between(0.1, 1)
		for _, e := range f.events {
			if orders.Apply(e); e.Action == book.Trade || e.Action == book.Quote {
				continue
			}
			size, levels := 0.0, orders.AppendBest(nil, e.Side, 1000)
			if k := slices.IndexFunc(levels, func(l book.Level) bool { return l.Price == e.Price }); k >= 0 {
				size = levels[k].Size
			} else if f.rng.Float64() < share {
				size = f.between(1e-18, 1e-13)
			}
			rows = append(rows, fmt.Sprintf("%d,%t,%v,%v,%v", e.Time.UnixMicro(), e.Time.Equal(flowOpens), e.Side, e.Price, size))
		}
		f.instead = map[string][]string{"book.csv": rows}
		return ""
	},
	"book sent again": func(f *flowFiles) string {
		var orders book.Orders
		var added []uint64
		rows, share := []string{"ts_recv,action,side,price,size,order_id,flags"}, f.between(0.001, 0.01)
		for _, e := range f.events {
			record := func(action rune, side byte, id uint64, level book.Level, flags int) {
				rows = append(rows, fmt.Sprintf("%d,%c,%c,%.1f,%v,%d,%d", e.Time.UnixNano(), action, side, level.Price, level.Size, id, flags))
			}
			orders.Apply(e)
			for _, action := range map[book.Action]string{book.Add: "A", book.Cancel: "C", book.Trade: "T", book.Execute: "FC"}[e.Action] {
				record(action, "BA"[e.Side], e.ID, book.Level{Price: e.Price, Size: e.Size}, 0)
			}
			if e.Action == book.Add {
				added = append(added, e.ID)
			}
			if e.Action == book.Quote && f.rng.Float64() < share {
				record('R', 'N', 0, book.Level{}, 32)
				for _, id := range added {
					if side, level, rests := orders.Find(id); rests {
						record('A', "BA"[side], id, level, 32)
					}
				}
			}
			if e.Action == book.Quote {
				record('N', 'N', 0, book.Level{}, 128)
			}
		}
		f.instead = map[string][]string{"mbo.csv": rows}
		return ""
	},
	"orders": func(f *flowFiles) string {
		f.orderID = func(id uint64) uint64 { return id }
		return ""
	},
	"orders with the maker's side": func(f *flowFiles) string {
		f.orderID, f.makerSide = func(id uint64) uint64 { return id }, true
		return ""
	},
	"orders whose trades are missing": func(f *flowFiles) string {
		missing := f.period(false)
		f.events = slices.DeleteFunc(f.events, func(e book.Event) bool { return e.Action == book.Trade && missing(e) })
		f.orderID = func(id uint64) uint64 { return id }
		return "trades are missing"
	},
	"orders whose ids are used again": func(f *flowFiles) string {
		var orders book.Orders
		var ended []book.Event
		old, pause := map[uint64]uint64{}, time.Duration(f.between(2e10, 2e11))
		f.orderID = func(id uint64) uint64 { return cmp.Or(old[id], id) }
		for _, e := range f.events {
			if e.Action == book.Add && len(ended) > 0 && e.Time.Sub(ended[0].Time) > pause {
				old[e.ID], ended = f.orderID(ended[0].ID), ended[1:]
			}
			orders.Apply(e)
			if _, _, rests := orders.Find(e.ID); !rests && (e.Action == book.Cancel || e.Action == book.Execute) {
				ended = append(ended, e)
			}
		}
		return ""
	},
	"orders around a price of 0": func(f *flowFiles) string {
		f.orderID = func(id uint64) uint64 { return id }
		return ""
	},
}

// texts returns the files by name.
func (f *flowFiles) texts() map[string][]string {
	if f.orderID != nil {
		return f.orderTexts()
	}
	if f.instead["mbo.csv"] != nil {
		return f.instead
	}
	quotes, total := []string{"time"}, 0.0
	for k := 1; k <= 5; k++ {
		quotes[0] += fmt.Sprintf(",bid_price_%[1]d,bid_size_%[1]d,ask_price_%[1]d,ask_size_%[1]d", k)
	}
	for _, e := range f.events {
		switch e.Action {
		case book.Trade:
			total += e.Size
		case book.Quote:
			row := stamp(e)
			for k := range 10 {
				level := e.Book.Level(book.Side(k%2), k/2)
				row += fmt.Sprintf(",%v,%v", f.price(level.Price), level.Size)
			}
			if f.volume != nil {
				row += fmt.Sprint(",", f.volume(total))
			}
			quotes = append(quotes, row)
		}
	}
	if f.volume != nil {
		quotes[0] += ",volume"
		return map[string][]string{"book.csv": quotes}
	}
	if f.instead != nil {
		quotes = f.instead["book.csv"]
	}
	slices.SortStableFunc(f.trades, func(a, b book.Event) int { return a.Time.Compare(b.Time) })
	trades := strings.Fields(f.tradeHeader)
	for _, e := range f.trades {
		trades = append(trades, f.tradeRow(e))
	}
	return map[string][]string{"book.csv": quotes, "trades.csv": trades}
}

func (f *flowFiles) orderTexts() map[string][]string {
	rows, trades := []string{"id,timestamp,price,volume,action,direction"}, []string{"timestamp,price,size,side,maker_order_id,taker_order_id"}
	var orders book.Orders
	for i, e := range f.events {
		orders.Apply(e)
		_, order, rests := orders.Find(e.ID)
		action := "deleted"
		switch {
		case e.Action == book.Quote:
			continue
		case e.Action == book.Trade:
			if f.makerSide {
				e.Side = e.Side.Opposite()
			}
			trades = append(trades, fmt.Sprintf("%d,%v,%v,%s,%d,%d", e.Time.UnixMilli(), e.Price, e.Size, aggressors[e.Side], f.orderID(f.events[i+1].ID), e.ID))
			continue
		case e.Action == book.Add:
			action = "created"
		case rests:
			action = "changed"
		}
		rows = append(rows, fmt.Sprintf("%d,%d,%v,%v,%s,%v", f.orderID(e.ID), e.Time.UnixMilli(), e.Price, order.Size, action, e.Side))
	}
	return map[string][]string{"orders.csv": rows, "trades.csv": trades}
}

// trueWaitsOf replays every order, which leaves no doubt about any wait.
func trueWaitsOf(t *testing.T, events []book.Event, step time.Duration, price func(float64) float64) trueWaits {
	settings := fill.DefaultSettings()
	settings.Sampling.Step, settings.Ticks, settings.Horizon, settings.Tick = step, 2, 6, 1
	trials, err := fill.Collect(fill.Flow{Detail: book.WithOrders, Events: func(yield func(book.Event, error) bool) {
		for _, e := range events {
			if !yield(e, nil) {
				return
			}
		}
	}}, settings)
	if err != nil {
		t.Fatal(err)
	}
	truth := trueWaits{}
	for _, trial := range trials {
		truth[orderKey(trial.Time, trial.Side.String(), price(trial.Price))] = trial.Wait
	}
	return truth
}

func TestNoCorruptedDayGivesWrongFillsInSilence(t *testing.T) {
	const step = 10 * time.Second
	for name, corrupt := range faults {
		for seed := range uint64(*corruptedDays) {
			t.Run(fmt.Sprint(name, " ", seed), func(t *testing.T) {
				f := &flowFiles{rng: rand.New(rand.NewPCG(seed, uint64(len(name)))), price: func(ticks float64) float64 { return ticks }}
				centre := 5000.0
				if strings.Contains(name, "price of 0") {
					centre = -1
				}
				f.events = simulateFlow(f.rng, centre)
				for i, e := range f.events {
					if e.ID = uint64(i); e.Action == book.Trade {
						f.trades = append(f.trades, e)
					}
				}
				f.layout("time,price,size,side", func(e book.Event) string {
					return fmt.Sprintf("%s,%v,%v,%s", stamp(e), e.Price, e.Size, aggressors[e.Side])
				})
				clean, cause := slices.Clone(f.events), corrupt(f)
				truth, dir := trueWaitsOf(t, clean, step, f.price), t.TempDir()
				for name, rows := range f.texts() {
					if err := os.WriteFile(filepath.Join(dir, name), []byte(strings.Join(rows, "\n")+"\n"), 0o600); err != nil {
						t.Fatal(err)
					}
				}
				if said := expectSoundFills(t, dir, step, f.columns, truth, cause); name == "clean" && strings.Contains(said, "order flow") {
					t.Errorf("a clean day has the warnings %q", said)
				}
			})
		}
	}
}

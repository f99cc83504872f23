package feed

import (
	"cmp"
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/mikelolasagasti/xz"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

// listedQueue is the exchange's list of the first orders at one best quote.
type listedQueue struct {
	time    time.Time
	side    book.Side
	price   float64
	sizes   []float64
	matched bool
}

// listedQueues returns those of the continuous session.
func listedQueues(t *testing.T) (queues []listedQueue) {
	file, err := os.Open(testfiles.Shared(t, "samples/shanghai/20230201_OrderQueue.csv.xz"))
	check(err)
	defer func() { check(file.Close()) }()
	text, err := xz.NewReader(file, 0)
	check(err)
	rows, err := csv.NewReader(text).ReadAll()
	check(err)
	hours, err := book.ParseHours("09:30-11:30,13:00-14:57")
	check(err)
	for _, row := range rows[1:] {
		q := listedQueue{side: book.Side(strings.Index("BS", row[3]))}
		q.time, err = time.Parse(time.DateTime, "2023-02-01 "+row[0])
		if check(err); !hours.Cover(q.time, q.time.Add(time.Second)) {
			continue
		}
		q.price, err = strconv.ParseFloat(row[6], 64)
		check(err)
		for _, cell := range row[10:60] {
			if size, _ := strconv.ParseFloat(cell, 64); size > 0 {
				q.sizes = append(q.sizes, size)
			}
		}
		queues = append(queues, q)
	}
	return queues
}

// The exchange stamps its lists to the second, so each must equal the replayed queue,
// order for order in time priority, at some moment within a second of its time.
func TestShanghaisOrdersGiveTheExchangesQueues(t *testing.T) {
	t.Parallel()
	queues := listedQueues(t)
	r, err := Open(testfiles.Shared(t, "data/shanghai-orders/20230201.zip"), Options{Events: true})
	check(err)
	defer func() { check(r.Close()) }()
	var orders book.Orders
	added := map[float64][]uint64{} // by price
	isReplayed := func(q listedQueue) bool {
		best := orders.AppendBest(nil, q.side, 1)
		if len(best) == 0 || math.Abs(best[0].Price-q.price) > 1e-6 {
			return false
		}
		byPriority := func(a, b uint64) int { return cmp.Compare(orders.Ticket(a), orders.Ticket(b)) }
		var sizes []float64
		for _, id := range slices.SortedFunc(slices.Values(added[best[0].Price]), byPriority) {
			if side, order, rests := orders.Find(id); rests && side == q.side && len(sizes) < 50 {
				sizes = append(sizes, order.Size)
			}
		}
		return slices.Equal(sizes, q.sizes)
	}
	waiting := queues
	for e, err := range r.Events() {
		check(err)
		// The book stands as it is until this event.
		for i := 0; i < len(waiting) && e.Time.Sub(waiting[i].time) >= -time.Second; i++ {
			waiting[i].matched = waiting[i].matched || isReplayed(waiting[i])
		}
		for len(waiting) > 0 && e.Time.Sub(waiting[0].time) > time.Second {
			waiting = waiting[1:]
		}
		if orders.Apply(e); e.Action == book.Add {
			added[e.Price] = append(added[e.Price], e.ID)
		}
	}
	n := len(queues)
	if apart := slices.DeleteFunc(queues, func(q listedQueue) bool { return q.matched }); n != 9500 || len(apart) > 0 {
		t.Errorf("%d of %d queues differ, such as %v", len(apart), n, apart[:min(len(apart), 3)])
	}
}

func TestShanghaisHarmlessOdditiesAreCounted(t *testing.T) {
	want := withTrades(t, shanghaiOrders, shanghaiTrades, Options{}).events
	twice := func(text string) string { return text + text[strings.LastIndex(text, "600000"):] }
	for _, c := range []struct{ orders, trades, note string }{
		{twice(shanghaiOrders), shanghaiTrades, "repeat"},
		{shanghaiOrders, twice(shanghaiTrades), "repeat"},
		{strings.Replace(shanghaiOrders, "D,3,10,400", "D,3,,", 1), shanghaiTrades, "no price or size"},
		{shanghaiOrders, strings.Replace(shanghaiTrades, ",B,4", ",S,4", 1), "turned round"},
	} {
		got := withTrades(t, c.orders, c.trades, Options{})
		got.must(t).expectNote(t, c.note, 1, "")
		if len(got.report.Notes) != 1 || !slices.Equal(got.events, want) {
			t.Errorf("%s: got %q with %v, want %q", c.note, got.events, got.report.Notes, want)
		}
	}
}

func TestOdditiesInATableOfOrdersAreCounted(t *testing.T) {
	const start = "id,timestamp,price,volume,action,direction\n1,1700000000,10,5,created,bid\n2,1700000000,9,4,created,bid\n"
	for row, want := range map[string]string{
		"1,1700000000,,,deleted,":                                      "4@9 |",
		"1,1700000000,10,3e-17,changed,bid":                            "4@9 |",
		"3,1700000000,,7,created,ask":                                  "5@10 4@9 |",
		"1,1700000000,10,5,deleted,bid\n1,1700000000,11,2,created,ask": "4@9 | 2@11",
	} {
		readText(start+row+"\n", Options{}).expect(t, second(0)+" "+want)
	}
	// The first rows give no sign that 0 is a price.
	late := start + strings.Repeat("3,1700000001,0,1,created,bid\n", 1100) + "4,1700000002,-1,1,created,bid\n"
	if note := readText(late, Options{}).must(t).noteOn("prices below 0"); !note.DoubtsFills {
		t.Errorf("the note is %+v", note)
	}
}

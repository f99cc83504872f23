package micro_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/micro"
)

func TestTradesGetTheQuotesBeforeTheirOrderAndASign(t *testing.T) {
	rolled := quote(1, 200, 1, 202, 1)
	rolled.Book.Rolled = true
	for name, c := range map[string]struct {
		events []book.Event
		want   string // the bid, ask and sign of each trade
	}{
		"a sweep":             {[]book.Event{trade(1, 1, 102, 1), quote(1, 100, 1, 103, 1), trade(1, 1, 103, 1)}, "100 102 1, 100 102 1"},
		"a later order":       {[]book.Event{trade(1, 1, 102, 1), quote(1, 100, 1, 103, 1), trade(2, 1, 103, 1)}, "100 102 1, 100 103 1"},
		"the other side":      {[]book.Event{trade(1, 1, 102, 1), quote(1, 100, 1, 103, 1), trade(1, -1, 100, 1)}, "100 102 1, 100 103 -1"},
		"a better price":      {[]book.Event{trade(1, 1, 102, 1), quote(1, 100, 1, 101, 1), trade(1, 1, 101, 1)}, "100 102 1, 100 101 1"},
		"the data's own side": {[]book.Event{trade(1, -1, 102, 1)}, "100 102 -1"},
		"the tick test": {
			[]book.Event{trade(1, 0, 101, 1), trade(2, 0, 102, 1), trade(3, 0, 101, 1), trade(4, 0, 101, 1), trade(5, 0, 100, 1), trade(6, 0, 101, 1)},
			"100 102 0, 100 102 1, 100 102 -1, 100 102 -1, 100 102 -1, 100 102 1",
		},
		"rounding at the mid":    {[]book.Event{quote(1, 0.1, 1, 0.2, 1), trade(2, 0, 0.15, 1)}, "0.1 0.2 0"},
		"an auction":             {[]book.Event{quote(1, 102, 1, 102, 1), trade(2, 0, 102, 1)}, "NaN NaN 0"},
		"an aggressor on show":   {[]book.Event{quote(1, 102, 1, 102, 1), trade(2, 1, 102, 1)}, "100 102 1"},
		"an empty side":          {[]book.Event{quote(1, 102, 1, 0, 0), trade(2, -1, 102, 1)}, "102 NaN -1"},
		"a pause":                {[]book.Event{trade(1, 0, 100, 1), trade(20, 0, 101, 1), quote(21, 100, 1, 102, 1), trade(22, 0, 101, 1)}, "100 102 -1, NaN NaN 0, 100 102 0"},
		"a roll of the contract": {[]book.Event{trade(0.5, 0, 100, 1), rolled, trade(2, 0, 201, 1)}, "100 102 -1, 200 202 0"},
	} {
		signer := micro.NewSigner(10 * time.Second)
		var got []string
		for _, e := range append([]book.Event{quote(0, 100, 1, 102, 1)}, c.events...) {
			e.Detail = book.WithTrades
			if trade := signer.Add(&e); trade != nil {
				got = append(got, fmt.Sprint(trade.Bid, trade.Ask, trade.Sign))
			}
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("%s: got %q, want %s", name, got, c.want)
		}
	}
}

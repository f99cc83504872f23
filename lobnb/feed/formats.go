package feed

import (
	"github.com/go-lob/lobnb/lobnb/feed/internal/binance"
	"github.com/go-lob/lobnb/lobnb/feed/internal/bitstamp"
	"github.com/go-lob/lobnb/lobnb/feed/internal/bybit"
	"github.com/go-lob/lobnb/lobnb/feed/internal/databento"
	"github.com/go-lob/lobnb/lobnb/feed/internal/eurex"
	"github.com/go-lob/lobnb/lobnb/feed/internal/format"
	"github.com/go-lob/lobnb/lobnb/feed/internal/itch"
	"github.com/go-lob/lobnb/lobnb/feed/internal/lobster"
	"github.com/go-lob/lobnb/lobnb/feed/internal/long"
	"github.com/go-lob/lobnb/lobnb/feed/internal/orders"
	"github.com/go-lob/lobnb/lobnb/feed/internal/qscalp"
	"github.com/go-lob/lobnb/lobnb/feed/internal/shanghai"
	"github.com/go-lob/lobnb/lobnb/feed/internal/snapshots"
	"github.com/go-lob/lobnb/lobnb/feed/internal/trades"
	"github.com/go-lob/lobnb/lobnb/feed/internal/updates"
)

// formats are tried in this order, the most particular first.
var formats = []*format.Format{
	&databento.Format,
	&databento.Trades,
	&itch.Format,
	&qscalp.Format,
	&qscalp.Trades,
	&eurex.Format,
	&binance.Format,
	&bybit.Format,
	&bitstamp.Format,
	&lobster.Format,
	&long.Tardis,
	&shanghai.Format,
	&orders.Format,
	&updates.Format,
	&snapshots.Format,
	&long.Format,
	&trades.Format,
}

// Formats returns the names that Options.Format takes.
func Formats() (names []string) {
	for _, f := range formats {
		names = append(names, f.Name)
	}
	return names
}

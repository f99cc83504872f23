package agree

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

// Corrections are what the user says of the trades. The zero value changes nothing.
type Corrections struct {
	// Shift is added to their times by whoever merges them with the book.
	Shift time.Duration
	// Scale multiplies their sizes, unless it is 0.
	Scale float64
	// Maker says that their side is that of the resting order.
	Maker bool
}

// ParseCorrections reads the roles trade_shift, trade_scale and trade_side_of.
func ParseCorrections(roles map[string]string) (c Corrections, err error) {
	refuse := func(role, wanted string) (Corrections, error) {
		return c, fmt.Errorf("%s in %s takes %s, not %q", role, report.ColumnsOption, wanted, roles[role])
	}
	if text, given := roles["trade_shift"]; given {
		if c.Shift, err = time.ParseDuration(text); err != nil {
			return refuse("trade_shift", "a duration such as -1h or 40ms")
		}
	}
	if text, given := roles["trade_scale"]; given {
		if c.Scale, err = strconv.ParseFloat(text, 64); err != nil || !(c.Scale > 0) || math.IsInf(c.Scale, 1) {
			return refuse("trade_scale", "a positive number")
		}
	}
	text, given := roles["trade_side_of"]
	if c.Maker = text == "maker"; given && !c.Maker && text != "taker" {
		return refuse("trade_side_of", "maker or taker")
	}
	return c, nil
}

func (c *Corrections) apply(trade *book.Event) {
	if c.Scale != 0 {
		trade.Size *= c.Scale
	}
	if c.Maker && !trade.NoSide {
		trade.Side = trade.Side.Opposite()
	}
}

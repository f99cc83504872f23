package evidence

import (
	"math"
	"strings"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/micro"
	"github.com/go-lob/lobnb/lobnb/stream"
)

var measureColumns = strings.Fields(`ofi_r2 volume_r2 quoted_bp effective_bp realised_bp lee_ready_error sign_autocorrelation
	next_move_called microprice_r2 volatility_ratio cancelled_share median_lifetime`)

// measures gives those of the standard measures that can be compared between instruments. So the spreads are
// in basis points of the mean mid, and the signature is the volatility at 10 seconds over that at 2 minutes.
func measures(book.Sampling) (stream.Handler, func() Finding) {
	handler, take := micro.Summarize(micro.Settings{}, nil)
	return handler, func() (found Finding) {
		s := take()
		whole, basisPoint := s.Whole, math.Abs(s.Whole.Mid)/1e4
		found.Values = []float64{
			whole.OnOFI.R2, whole.OnVolume.R2,
			whole.Quoted / basisPoint, whole.Effective.Mean / basisPoint, whole.Realised.Mean / basisPoint,
			s.Signs.LeeReadyError, s.SignMemory().Trades, s.Called.Value, s.Score.MicropriceR2,
			s.VolatilityAt(10*time.Second) / s.VolatilityAt(2*time.Minute), s.Orders.Cancelled, s.Orders.Median,
		}
		for i, value := range found.Values {
			if math.IsInf(value, 0) { // A mid or a volatility of 0 gives no ratio.
				found.Values[i] = math.NaN()
			}
		}
		if s.Signs.Inferred > s.Signs.Own {
			found.Warnings = []string{"the data gives no side for most trades, so Lee and Ready's rule signed them"}
		}
		return found
	}
}

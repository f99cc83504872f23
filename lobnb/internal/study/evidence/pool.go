package evidence

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// These are the statistics whose means have a limit that Student's interval would not respect.
var (
	indicators  = strings.Fields("rate_predicts change_predicts has_jumps has_jumps_one_sigma has_rate")
	atMostOne   = strings.Fields("flattened_kou flattened_regime side_gap_with_drift measured_p_value fill_chance touch_chance ofi_r2 volume_r2 lee_ready_error next_move_called cancelled_share")
	nonNegative = strings.Fields(`variation_gbm variation_control variation_dejd change_gbm change_kou change_hyper change_regime
		change_book_gbm change_book_kou change_book_hyper change_book_regime measured_r measured_r_low measured_r_high
		measured_u measured_log_u_sd measured_p_value measured_levels fill_chance touch_chance
		ofi_r2 volume_r2 lee_ready_error next_move_called cancelled_share quoted_bp volatility_ratio median_lifetime`)
)

// Pool is stats.Pool for one of the statistics, with an interval that holds only values that its mean can take.
func Pool(statistic string, days []stats.DailyValue) stats.Pooled {
	p := stats.Pool(days)
	if math.IsNaN(p.StdErr) {
		return p
	}
	if slices.Contains(indicators, statistic) {
		p.Low, p.High = shareInterval(p)
	}
	if slices.Contains(nonNegative, statistic) {
		p.Low = max(p.Low, 0)
	}
	if slices.Contains(atMostOne, statistic) {
		p.High = min(p.High, 1)
	}
	return p
}

// shareInterval is the 95% interval of a share of days, after Korn and Graubard. It is Clopper and Pearson's
// exact interval, for the number of independent days that the real ones are worth.
func shareInterval(p stats.Pooled) (low, high float64) {
	// Days that all agree cannot show how alike a stock's days are, so then each stock or date counts only once.
	effectiveDays := float64(p.Groups())
	if p.Mean > 0 && p.Mean < 1 {
		n := float64(p.Days)
		student := distuv.StudentsT{Sigma: 1, Nu: n - 1}
		ifIndependent := student.Quantile(0.975) * math.Sqrt(p.Mean*(1-p.Mean)/(n-1))
		ratio := ifIndependent / (p.High - p.Mean)
		effectiveDays = n * min(ratio*ratio, 1)
	}
	with, without := effectiveDays*p.Mean, effectiveDays*(1-p.Mean)
	low, high = 0, 1
	if with > 0 {
		low = distuv.Beta{Alpha: with, Beta: without + 1}.Quantile(0.025)
	}
	if without > 0 {
		high = distuv.Beta{Alpha: with + 1, Beta: without}.Quantile(0.975)
	}
	return low, high
}

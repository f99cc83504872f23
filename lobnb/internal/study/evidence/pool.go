package evidence

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/go-lob/lobnb/lobnb/internal/numeric/stats"
)

// indicators are the statistics that are 1 or 0 on each day, so that their mean is a share of days.
var indicators = strings.Fields("rate_predicts change_predicts has_jumps has_jumps_one_sigma has_rate")

// limits are the ranges of other statistics, which Student's interval would not respect.
var limits = []struct {
	least, most float64
	statistics  []string
}{
	{0, 1, strings.Fields(`flattened_kou flattened_regime measured_p_value fill_chance touch_chance
		ofi_r2 volume_r2 lee_ready_error next_move_called cancelled_share drift_weight`)},
	{-1, 1, strings.Fields("side_gap_with_drift fill_less_touch touch_gain_dejd touch_gain_no_drift touch_gain_kou move_gain move_gain_others")},
	{0, 2, strings.Fields("change_gbm change_kou change_hyper change_regime change_book_gbm change_book_kou change_book_hyper change_book_regime")},
	{-2, 2, strings.Fields("steadier_hyper steadier_regime")},
	{math.Inf(-1), 1, strings.Fields("drift_r2 drift_r2_past")},
	{0, math.Inf(1), strings.Fields(`variation_gbm variation_control variation_dejd
		measured_r measured_r_low measured_r_high measured_u measured_log_u_sd measured_levels quoted_bp volatility_ratio median_lifetime`)},
}

// Pool is stats.Pool for one statistic, with an interval that holds only values that its mean can take. P is that of
// a mean equal to the threshold. It comes from the same law as the interval, so it is below 0.05 just when the
// interval leaves the threshold out.
func Pool(statistic string, days []stats.DailyValue, threshold float64) stats.Pooled {
	p := stats.Pool(days)
	if math.IsNaN(p.StdErr) {
		return p
	}
	if isIndicator(statistic, days, p.Mean) {
		p.Low, p.High, p.P = asShare(p, threshold)
		return p
	}
	p.P = p.Against(threshold)
	for _, l := range limits {
		if slices.Contains(l.statistics, statistic) && p.Mean >= l.least && p.Mean <= l.most {
			p.Low, p.High = max(p.Low, l.least), min(p.High, l.most)
			if threshold < l.least || threshold > l.most {
				p.P = 0
			}
		}
	}
	return p
}

// isIndicator knows a user's own indicator by its having both values, and no other.
func isIndicator(statistic string, days []stats.DailyValue, mean float64) bool {
	other := func(d stats.DailyValue) bool { return d.Value != 0 && d.Value != 1 && !math.IsNaN(d.Value) }
	own := analysisOf(statistic) == "" && mean > 0 && mean < 1
	return (own || slices.Contains(indicators, statistic)) && !slices.ContainsFunc(days, other)
}

// analysisOf returns the name of the analysis that has a statistic, or "" if none has.
func analysisOf(statistic string) string {
	if k := slices.IndexFunc(All, func(a Analysis) bool { return slices.Contains(a.Columns, statistic) }); k >= 0 {
		return All[k].Name
	}
	return ""
}

// asShare gives the 95% interval of a share of days, after Korn and Graubard, and the p-value that goes with it.
// They are Clopper and Pearson's exact ones, for the number of independent days that the real ones are worth.
func asShare(p stats.Pooled, threshold float64) (low, high, pValue float64) {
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
	low, high, pValue = 0, 1, stats.Indicator(threshold >= 0 && threshold <= 1)
	if with > 0 {
		law := distuv.Beta{Alpha: with, Beta: without + 1}
		low, pValue = law.Quantile(0.025), min(pValue, 2*law.CDF(threshold))
	}
	if without > 0 {
		law := distuv.Beta{Alpha: with + 1, Beta: without}
		high, pValue = law.Quantile(0.975), min(pValue, 2*law.Survival(threshold))
	}
	return low, high, pValue
}

//go:build compat

package compat_test

import (
	"path/filepath"
	"testing"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/frame"
)

// TestQueriesEqualPandas asks the cookbook's kinds of question, and the script asks pandas the same.
func TestQueriesEqualPandas(t *testing.T) {
	day := lobnb.Must(lobnb.Open("synthetic", lobnb.Date("2024-03-11"), lobnb.TimeZone("Europe/Berlin")))
	s, trades := frame.Of(day), frame.Of(lobnb.Must(day.Trades())).With("side = ifelse(price > (bid + ask)/2, 'buy', 'sell')").DropMissing("side")
	dir := t.TempDir()
	for name, answer := range map[string]frame.Query{
		"samples": s, "trades": trades,

		"quintiles": s.With("ahead = lead(mid, 2)/mid - 1").By("q = qcut(imbalance, 5)").Summarize("m = mean(ahead), sd = sd(ahead), n = count(ahead)"),
		"wide":      s.Where(`spread > median(spread) && time >= "14:00"`),
		"hours": s.By("hour = hour(time)").Summarize("median = median(sd), top = quantile(volume, 0.9), corr = corr(sd, volume)",
			"skew = skew(imbalance), kurtosis = kurtosis(imbalance), spreads = distinct(spread), first = first(sd)"),
		"windows": s.With("return = diff(log(mid)), mean = rolling_mean(return, 20), sd = rolling_sd(return, 20), fading = ewma(volume, 5)",
			"drawdown = mid/cummax(mid) - 1, total = cumsum(volume), rank = rank(spread), later = lead(mid, '100s')").
			By("hour(time)").With("score = (volume - mean(volume))/sd(volume)"),
		"moves":        s.With("move = abs(diff(mid))").Sort("-move").Head(10),
		"complete":     s.DropMissing(),
		"correlations": s.Correlations("spread", "sd", "volume"),
		"regression":   s.Regress("lead(mid, 10) - mid", "imbalance", "spread"),

		"bars": trades.By("bucket(time, '1m')").
			Summarize("open = first(price), high = max(price), low = min(price), close = last(price), vwap = sum(price*size)/sum(size)"),
		"largest": trades.Sort("-size").By("side").Head(3),
		"sides":   trades.By("side", "bucket(size, 5)").Summarize("n = count()").By("side").With("share = n/sum(n)"),
		"recent":  trades.With("volume = rolling_sum(size, '5m')").By("side").With("pause = diff(time)"),
	} {
		must(t, answer.Save(filepath.Join(dir, name+".csv")))
	}
	t.Log(tool(t, ".", absolute("../.tools/bench/bin/python"), "testdata/questions.py", dir))
}

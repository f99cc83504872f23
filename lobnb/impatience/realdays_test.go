package impatience_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// The expected values are from an independent implementation in SciPy.
func TestControlAndImpliedModelsOnRealDays(t *testing.T) {
	for _, day := range []struct {
		file                                  string
		levels                                int
		control, measured, bestSigma, bestKou float64
	}{
		{"china/sse_600519_20230201.csv.gz", 10, 0.97, 0.153, 0.100, 0.004},
		{"china/sse_600519_20230202.csv.gz", 10, 0.71, 0.138, 0.137, 0.008},
		{"china/szse_000333_20230201.csv.gz", 10, 0.64, 0.328, 0.240, 0.023},
		{"china/szse_000333_20230202.csv.gz", 10, 0.79, 0.353, 0.223, 0.021},
		{"bitstamp/2015-05-01.log.bz2", 20, math.NaN(), 2.742, 0.163, 0.014}, // its r is chaotic
	} {
		samples := samplesAt(t, day.file, day.levels)
		estimates, err := impatience.FitControl(observeDefaults(samplesOf(t, day.file)), impatience.DefaultSettings())
		control := impatience.Summarize(estimates, book.Ask).Variation()
		if err != nil || math.IsNaN(control) || math.Abs(control-day.control) > 0.01 {
			t.Errorf("%s: the control's sd/mean of r is %v, want %v; error %v", day.file, control, day.control, err)
		}

		rungs := impatience.MedianBook(samples, book.Rule{})
		sigma := stat.StdDev(slices.DeleteFunc(realized.Returns(samples), math.IsNaN), nil)
		measured := impatience.EquilibriumOf(kou.Model{Sigma: sigma}, rungs, 0.5)
		plain, _ := impatience.ImplyGBM(rungs, 0.5)
		jumps, err := impatience.ImplyKou(rungs, 0.5)
		t.Logf("%s: control %.3f; sd of ln U %.4f, %.4f, %.5f; %+v", day.file, control, measured.LogUSD, plain.LogUSD, jumps.LogUSD, jumps.Model)
		if err != nil || !(math.Abs(measured.LogUSD/day.measured-1) < 0.01 && math.Abs(plain.LogUSD-day.bestSigma) < 0.001 && jumps.LogUSD < day.bestKou+0.0005) {
			t.Errorf("%s: want %v, %v and %v; error %v", day.file, day.measured, day.bestSigma, day.bestKou, err)
		}
	}
}

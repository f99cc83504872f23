package analysis

import (
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb/fill"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// FillCurve is the chance of a fill at one place in the book, beside the models' chance of a touch there.
type FillCurve struct {
	fill.Curve
	// GBM and Kou have one entry for each of the Chances. They are NaN if there are no models.
	GBM, Kou []float64
}

// FillCurves summarises trial orders at times from a fiftieth of the horizon to all of it. The models may be nil.
func FillCurves(trials []fill.Trial, horizon float64, models *kou.Estimate) ([]FillCurve, error) {
	var times []float64
	for _, percent := range []float64{2, 5, 10, 20, 30, 50, 70} {
		times = append(times, horizon*percent/100)
	}
	times = append(times, horizon)
	summary, err := fill.Summarize(trials, times...)
	var curves []FillCurve
	for _, c := range summary {
		curve, moves := FillCurve{Curve: c}, typicalMoves(trials, c.Behind)
		for _, t := range times {
			smooth, jumpy := math.NaN(), math.NaN()
			if models != nil {
				smooth, jumpy = meanTouch(models.Diffusion, moves, t), meanTouch(models.Model, moves, t)
			}
			curve.GBM, curve.Kou = append(curve.GBM, smooth), append(curve.Kou, jumpy)
		}
		curves = append(curves, curve)
	}
	return curves, err
}

// typicalMoves returns evenly spaced quantiles of the moves in log price that would touch
// the orders at one place. They stand in for all, since Kou's chance is slow to work out.
func typicalMoves(trials []fill.Trial, behind int) []float64 {
	var moves []float64
	for _, t := range trials {
		if t.Behind == behind {
			moves = append(moves, math.Log(t.Price/(t.Price-t.Side.Sign()*t.Distance)))
		}
	}
	slices.Sort(moves)
	typical := make([]float64, 40)
	for i := range typical {
		typical[i] = moves[(2*i+1)*len(moves)/(2*len(typical))]
	}
	return typical
}

func meanTouch(m kou.Model, moves []float64, t float64) (mean float64) {
	for _, b := range moves {
		mean += m.Touch(b, t) / float64(len(moves))
	}
	return mean
}

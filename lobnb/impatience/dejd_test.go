package impatience_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// dejdProblem is one sample of Algorithm 2, written out from docs/method/paper.md
// without any of the package's own machinery.
type dejdProblem struct {
	o        impatience.Observation
	previous impatience.Estimate
	lo, hi   [2]float64 // of η
	keepsMu  bool
}

func newDEJDProblem(o impatience.Observation, previous impatience.Estimate, first bool) dejdProblem {
	p := dejdProblem{o: o, previous: previous, keepsMu: o.RV > o.BV}
	floor, ceiling := max(2.001, 1/(20*math.Sqrt(o.RV))), 100/math.Sqrt(o.RV)
	need := 2 * (o.Mean + o.BV/2) / (o.RV - o.BV)
	for k, eta := range []float64{previous.Model.Eta1, previous.Model.Eta2} {
		p.lo[k], p.hi[k] = floor, ceiling
		if eta = min(max(eta, floor), ceiling); !first {
			p.lo[k], p.hi[k] = max(floor, eta/2), min(ceiling, eta*2)
		}
		if o.RV > o.BV {
			p.keepsMu = p.keepsMu && need <= p.hi[k]
			p.lo[k] = min(max(p.lo[k], need), p.hi[k])
		}
		need = -need
	}
	return p
}

func (p dejdProblem) model(eta1, eta2 float64) kou.Model {
	j, whole := p.o.RV-p.o.BV, p.o.Mean+p.o.BV/2
	m := min(max(whole, -eta2*j/2), eta1*j/2)
	up, down := eta1*eta1*(eta2*j/2+m)/(eta1+eta2), eta2*eta2*(eta1*j/2-m)/(eta1+eta2)
	model := kou.Model{Drift: whole - m - p.o.BV/2, Sigma: math.Sqrt(p.o.BV), Lambda: up + down, P: 0.5, Eta1: eta1, Eta2: eta2}
	if j > 0 {
		model.P = up / (up + down)
	}
	return model
}

func (p dejdProblem) sideError(m kou.Model, side book.Side, r float64) float64 {
	logU := impatience.LogUtility(m, p.o.Distance[side], r)
	return (squaredGap(logU, p.previous.LogU[side]) + squaredGap(math.Log(r), math.Log(p.previous.R[side]))) / 4
}

// leastError runs Nelder–Mead from the best point of a grid over the whole box,
// and from the previous rates at the box's centre.
func (p dejdProblem) leastError() float64 {
	eta := func(k int, angle float64) float64 { return p.lo[k] * math.Pow(p.hi[k]/p.lo[k], (1+math.Sin(angle))/2) }
	rate := func(x float64) float64 { return min(max(math.Exp(x), impatience.MinRate), impatience.MaxRate) }
	total := func(x []float64) float64 {
		m := p.model(eta(0, x[2]), eta(1, x[3]))
		return p.sideError(m, book.Bid, rate(x[0])) + p.sideError(m, book.Ask, rate(x[1]))
	}
	centre := []float64{math.Log(p.previous.R[0]), math.Log(p.previous.R[1]), 0, 0}
	best := centre
	angles := []float64{-1.5, -0.4, 0.4, 1.5}
	for _, a := range angles {
		for _, b := range angles {
			x, m := []float64{0, 0, a, b}, p.model(eta(0, a), eta(1, b))
			for _, side := range bothSides {
				least := math.Inf(1)
				for _, move := range []float64{-5, -3, -2, -1.2, -0.6, -0.2, 0, 0.2, 0.6, 1.2, 2, 3, 5} {
					if e := p.sideError(m, side, rate(centre[side]+move)); e < least {
						least, x[side] = e, centre[side]+move
					}
				}
			}
			if total(x) < total(best) {
				best = x
			}
		}
	}
	least := math.Inf(1)
	for _, start := range [][]float64{best, centre} {
		settings := &optimize.Settings{Converger: &optimize.FunctionConverge{Absolute: 1e-8, Iterations: 30}}
		least = min(least, must(optimize.Minimize(optimize.Problem{Func: total}, start, settings, &optimize.NelderMead{SimplexSize: 0.2})).F)
	}
	return least
}

// eachDEJDRow fits a day and visits every fitted row with its problem.
func eachDEJDRow(t *testing.T, samples []book.Sample, visit func(p dejdProblem, e impatience.Estimate, first bool)) {
	t.Helper()
	observations := observeDefaults(samples)
	var previous impatience.Estimate
	first := true
	for i, e := range must(impatience.FitDEJD(observations, impatience.DefaultSettings())) {
		if o := observations[i]; e.Fitted(book.Ask) != (o.BV > 0) {
			t.Fatalf("sample %d has bv = %v and the estimate %+v", i, o.BV, e)
		} else if o.BV > 0 {
			visit(newDEJDProblem(o, previous, first), e, first)
			previous, first = e, false
		}
	}
	if first {
		t.Fatal("nothing was fitted")
	}
}

func checkDEJDRows(t *testing.T, samples []book.Sample) {
	t.Helper()
	eachDEJDRow(t, samples, func(p dejdProblem, e impatience.Estimate, first bool) {
		m, o := e.Model, p.o
		check := func(what string, ok bool) {
			if !ok {
				t.Fatalf("%s at %v: %+v from %+v", what, o.Time, e, p)
			}
		}
		for k, eta := range []float64{m.Eta1, m.Eta2} {
			check("η outside its box", eta >= p.lo[k]*(1-1e-14) && eta <= p.hi[k]*(1+1e-14))
		}
		up, down := m.Lambda*m.P, m.Lambda*(1-m.P)
		check("invalid model", m.Validate() == nil && m.Drift == e.Mu-o.BV/2 && m.Sigma == math.Sqrt(o.BV))
		check("mean", math.Abs(m.Drift+up/m.Eta1-down/m.Eta2-o.Mean) < 1e-10*math.Sqrt(o.RV))
		check("variance", agrees(o.BV+2*up/(m.Eta1*m.Eta1)+2*down/(m.Eta2*m.Eta2), o.RV, 1e-10))
		check("μ", (e.Mu == 0) == p.keepsMu && p.keepsMu != e.Status.Has(impatience.NonzeroMu|impatience.NoJumps))
		onBound := func(bound float64) bool {
			return o.RV > o.BV && (m.Eta1 == bound || m.Eta2 == bound)
		}
		check("the remark on the least η", e.Status.Has(impatience.EtaFloor) == onBound(max(2.001, 1/(20*math.Sqrt(o.RV)))))
		check("the remark on the greatest η", e.Status.Has(impatience.EtaCeiling) == onBound(100/math.Sqrt(o.RV)))
		var total float64
		for _, side := range bothSides {
			r := e.R[side]
			check("r outside its range", r >= impatience.MinRate && r <= impatience.MaxRate && (r == 1 || !first))
			check("z", agrees(e.Z[side], math.Log1p(o.Distance[side].D/o.Distance[side].S)/math.Sqrt(o.BV), 1e-14))
			check("U", math.Abs(e.LogU[side]-impatience.LogUtility(m, o.Distance[side], r)) < 1e-12)
			if first {
				continue
			}
			own := p.sideError(m, side, r)
			for other := impatience.MinRate; other < impatience.MaxRate; other *= 1.15 {
				check("r not the global best", own <= p.sideError(m, side, other)+1e-9)
			}
			total += own
		}
		check("error", math.Abs(e.Error-total) < 1e-10)
	})
}

func TestDEJDRowsMeetTheirConstraints(t *testing.T) {
	eachDay(t, append([]string{bitstampDay}, chineseDays...), checkDEJDRows)
}

// Without its second start, the fit is beaten on 2% of the synthetic rows.
func TestAnIndependentSolverRarelyLowersTheDEJDError(t *testing.T) {
	eachDay(t, chineseDays, func(t *testing.T, samples []book.Sample) {
		var rows, beaten, matched int
		eachDEJDRow(t, samples, func(p dejdProblem, e impatience.Estimate, first bool) {
			if first {
				return
			}
			rows++
			if least := p.leastError(); least < 0.99*e.Error-1e-5 {
				beaten++
			} else if least < 1.01*e.Error+1e-5 {
				matched++
			}
		})
		t.Logf("of %d rows it lowers %d and matches %d", rows, beaten, matched)
		if beaten > rows/100 || matched < rows*9/10 {
			t.Error("it may lower 1% of rows, and must match 90% to be a fair rival")
		}
	})
}

func TestTheControlIsAlgorithm2UnderTheGBM(t *testing.T) {
	observations := observeDefaults(madeUpSamples(3))
	estimates := must(impatience.FitControl(observations, impatience.DefaultSettings()))
	for i := 32; i < len(estimates); i++ {
		o, e := observations[i], estimates[i]
		m := kou.Model{Drift: o.Mean, Sigma: o.SD}
		if !agrees(e.Model.Sigma, o.SD, 1e-15) || math.Abs(e.Model.Drift-o.Mean) > 1e-18 || e.Model.Lambda != 0 || e.Status != 0 {
			t.Fatalf("sample %d: got %+v, want the model %+v", i, e, m)
		}
		p := dejdProblem{o: o, previous: estimates[i-1]}
		for _, side := range bothSides {
			own := p.sideError(m, side, e.R[side])
			for r := impatience.MinRate; r < impatience.MaxRate; r *= 1.15 {
				if !(own <= p.sideError(m, side, r)+1e-9) {
					t.Fatalf("sample %d: r = %v beats %v", i, r, e.R[side])
				}
			}
		}
	}
}

func TestTheFirstJumpsAreOfATypicalReturnsSize(t *testing.T) {
	o := observationAt(1, 1e-3)
	o.RV = 4e-6
	m := must(impatience.FitDEJD([]impatience.Observation{o}, impatience.DefaultSettings()))[0].Model
	if !agrees(m.Eta1, 500, 1e-12) || !agrees(m.Eta2, 500, 1e-12) {
		t.Errorf("got %+v, want each η to be 1/√rv", m)
	}
}

func BenchmarkFits(b *testing.B) {
	observations := observeDefaults(madeUpSamples(1))
	for name, fit := range map[string]func([]impatience.Observation, impatience.Settings) ([]impatience.Estimate, error){
		"gbm": impatience.FitGBM, "dejd": impatience.FitDEJD,
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(fit(observations, impatience.DefaultSettings()))
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*len(observations)), "µs/sample")
		})
	}
}

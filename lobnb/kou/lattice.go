package kou

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// lattice is a histogram of returns on the multiples of a width, and the
// chances that a model gives those cells.
//
// The change in a price that is rounded to a grid is the true change, sent to
// one of its two neighbouring multiples with chances that keep its mean. So a
// cell's chance is the density smoothed by a triangle, and stays finite as σ
// falls to 0, where the density at the zero returns would not. Returns between
// the multiples are shared out in the same way.
type lattice struct {
	width   float64
	counts  []float64 // cell k is at k modulo the length, a power of two
	total   float64
	chances []float64

	fft      *fourier.FFT
	spectrum []complex128
}

// newLattice bins returns whose root mean square and largest size are given.
func newLattice(returns []float64, grid, typical, largest float64) *lattice {
	// The margin keeps the tails from wrapping round onto the data.
	const margin, maxCells = 6, 4096
	width := max(typical/8, margin*largest/maxCells)
	if grid > 0 {
		width = grid * math.Ceil(width/grid)
	}
	cells := 32
	for float64(cells)*width < margin*largest {
		cells *= 2
	}
	l := &lattice{
		width: width, counts: make([]float64, cells), total: float64(len(returns)), chances: make([]float64, cells),
		fft: fourier.NewFFT(cells), spectrum: make([]complex128, cells/2+1),
	}
	for _, r := range returns {
		if grid > 0 {
			// A tick's size in log price wanders with the price, and a mid moves by halves.
			r = math.Round(2*r/grid) * grid / 2
		}
		below := math.Floor(r / width)
		share := r/width - below
		l.counts[int(below)&(cells-1)] += 1 - share
		l.counts[int(below+1)&(cells-1)] += share
	}
	return l
}

// evaluate sets the chances, by inverting the characteristic function exp(G(iu)).
func (l *lattice) evaluate(m Model) {
	if m.Lambda == 0 {
		l.evaluateNormal(m.Drift, m.Sigma)
		return
	}
	cells := len(l.counts)
	up, down := m.Lambda*m.P, m.Lambda*(1-m.P)
	clear(l.spectrum)
	l.spectrum[0] = 1
	for j := 1; ; j++ {
		half := math.Pi * float64(j) / float64(cells)
		u := 2 * half / l.width
		diffusion := m.Sigma * m.Sigma * u * u / 2
		if !(diffusion < 32) {
			break
		}
		rise, fall := up*u/(m.Eta1*m.Eta1+u*u), down*u/(m.Eta2*m.Eta2+u*u)
		sinc := math.Sin(half) / half
		value := cmplx.Rect(sinc*sinc*math.Exp(-diffusion-u*(rise+fall)), fall*m.Eta2-rise*m.Eta1-m.Drift*u)
		// Frequencies that the lattice cannot tell apart add up.
		if k := j & (cells - 1); k <= cells/2 {
			l.spectrum[k] += value
		}
		if k := -j & (cells - 1); k <= cells/2 {
			l.spectrum[k] += cmplx.Conj(value)
		}
	}
	l.fft.Sequence(l.chances, l.spectrum)
	// The floor lies above the transform's rounding, which would roughen the tails.
	const floor = 1e-11
	for k, c := range l.chances {
		l.chances[k] = max(c/float64(cells), 0) + floor
	}
}

// evaluateNormal is evaluate in closed form, for tails that fall far below the
// transform's rounding. A triangle is the second difference of a hinge.
func (l *lattice) evaluateNormal(mean, sigma float64) {
	hinge := func(x float64) float64 { // E[max(X − x, 0)] for a centred X
		z := x / sigma
		return sigma * (math.Exp(-z*z/2)/math.SqrtPi/math.Sqrt2 - z*math.Erfc(z/math.Sqrt2)/2)
	}
	n := len(l.counts)
	for k := -n / 2; k < n/2; k++ {
		x := math.Abs(float64(k)*l.width - mean)
		l.chances[k&(n-1)] = max((hinge(x-l.width)-2*hinge(x)+hinge(x+l.width))/l.width, 1e-300)
	}
}

// deviances fills out with residuals whose squares sum to −2 ln L plus a constant.
func (l *lattice) deviances(m Model, out []float64) {
	l.evaluate(m)
	for k, seen := range l.counts {
		expected := l.total * l.chances[k]
		deviance := expected - seen
		if seen > 0 {
			deviance -= seen * math.Log(expected/seen)
		}
		out[k] = math.Copysign(math.Sqrt(2*max(deviance, 0)), expected-seen)
	}
}

// compare returns the histogram beside what two models expect of it.
func (l *lattice) compare(model, diffusion Model) (cells []Cell) {
	l.evaluate(model)
	chances, n := slices.Clone(l.chances), len(l.counts)
	l.evaluate(diffusion)
	used := 0
	for k := -n / 2; k < n/2; k++ {
		at := k & (n - 1)
		if l.counts[at] > 0 || cells != nil {
			cells = append(cells, Cell{float64(k) * l.width, l.counts[at], l.total * chances[at], l.total * l.chances[at]})
		}
		if l.counts[at] > 0 {
			used = len(cells)
		}
	}
	return cells[:used]
}

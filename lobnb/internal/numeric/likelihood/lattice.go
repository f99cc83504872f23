// Package likelihood is what the maximum-likelihood fits of the price models
// share: the chances of returns on a tick grid, and the errors of an estimate.
package likelihood

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Lattice gives the chances of returns on the multiples of a width.
//
// The change in a price that is rounded to a grid is the true change, sent to
// one of its two neighbouring multiples with chances that keep its mean. So a
// cell's chance is the density smoothed by a triangle, and stays finite as σ
// falls to 0, where the density at the zero returns would not. Returns between
// the multiples are shared out in the same way.
type Lattice struct {
	Width float64
	// Chances are those of the last law evaluated. Cell k is at k modulo the
	// length, which is a power of two.
	Chances []float64

	grid     float64
	fft      *fourier.FFT
	spectrum []complex128
	// The transform of the last law at each frequency in turn, and that of the triangle.
	transform []complex128
	triangle  []float64
}

// NewLattice suits returns of the given typical and largest size.
func NewLattice(grid, typical, largest float64) *Lattice {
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
	return &Lattice{
		Width: width, Chances: make([]float64, cells),
		grid: grid, fft: fourier.NewFFT(cells), spectrum: make([]complex128, cells/2+1), triangle: []float64{1},
	}
}

// Place is where a return lies: a share of the way from one cell to the next.
type Place struct {
	below, above int
	share        float64
}

// Place returns the place of a return.
func (l *Lattice) Place(r float64) Place {
	if l.grid > 0 {
		// A tick's size in log price wanders with the price, and a mid moves by halves.
		r = math.Round(2*r/l.grid) * l.grid / 2
	}
	below, mask := math.Floor(r/l.Width), len(l.Chances)-1
	return Place{int(below) & mask, int(below+1) & mask, r/l.Width - below}
}

// Chance returns the likelihood of a return that is shared by two cells.
func (p Place) Chance(chances []float64) float64 {
	if p.share == 0 {
		return chances[p.below]
	}
	return chances[p.below] * math.Exp(p.share*math.Log(chances[p.above]/chances[p.below]))
}

// Evaluate sets the Chances by inverting a characteristic function E[exp(−iuX)],
// which is given in polar form and must fall at least as fast as a normal one of sd sigma.
func (l *Lattice) Evaluate(sigma float64, transform func(u float64) (size, phase float64)) {
	l.transform = l.transform[:0]
	for j := 0; ; j++ {
		half := math.Pi * float64(j) / float64(len(l.Chances))
		u := 2 * half / l.Width
		if !(sigma*sigma*u*u/2 < negligible) {
			break
		}
		if j == len(l.triangle) {
			sinc := math.Sin(half) / half
			l.triangle = append(l.triangle, sinc*sinc)
		}
		size, phase := transform(u)
		l.transform = append(l.transform, cmplx.Rect(l.triangle[j]*size, phase))
	}
	l.AddNormal(0)
}

// A transform counts as 0 once it is below exp(−negligible).
const negligible = 32

// AddNormal sets the Chances to those of the law last given to Evaluate, plus an
// independent normal of the given variance. That is much quicker than Evaluate.
func (l *Lattice) AddNormal(variance float64) {
	cells := len(l.Chances)
	clear(l.spectrum)
	// The normal's transform at the frequency j is base^(j²), which two products a step give.
	first := 2 * math.Pi / (float64(cells) * l.Width)
	base := math.Exp(-variance * first * first / 2)
	normal, ratio, least := 1.0, base, math.Exp(-negligible)
	for j, value := range l.transform {
		if j == 0 {
			l.spectrum[0] = value
			continue
		}
		normal *= ratio
		ratio *= base * base
		if normal < least {
			break
		}
		value = complex(normal*real(value), normal*imag(value))
		// Frequencies that the lattice cannot tell apart add up.
		if k := j & (cells - 1); k <= cells/2 {
			l.spectrum[k] += value
		}
		if k := -j & (cells - 1); k <= cells/2 {
			l.spectrum[k] += cmplx.Conj(value)
		}
	}
	l.fft.Sequence(l.Chances, l.spectrum)
	// The floor lies above the transform's rounding, which would roughen the tails.
	const floor = 1e-11
	for k, c := range l.Chances {
		l.Chances[k] = max(c/float64(cells), 0) + floor
	}
}

// EvaluateNormal is Evaluate in closed form, for tails that fall far below the
// transform's rounding. Smoothing by a triangle is the same as taking the second
// difference of E[max(X − x, 0)].
func (l *Lattice) EvaluateNormal(mean, sigma float64) {
	excess := func(x float64) float64 {
		z := x / sigma
		return sigma * (math.Exp(-z*z/2)/math.SqrtPi/math.Sqrt2 - z*math.Erfc(z/math.Sqrt2)/2)
	}
	n := len(l.Chances)
	for k := -n / 2; k < n/2; k++ {
		x := math.Abs(float64(k)*l.Width - mean)
		l.Chances[k&(n-1)] = max((excess(x-l.Width)-2*excess(x)+excess(x+l.Width))/l.Width, 1e-300)
	}
}

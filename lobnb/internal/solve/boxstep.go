package solve

import "slices"

// boxStep lowers the damped quadratic 2g·d + d·(H + damping·I)d within a box.
// Clipping the free step would spoil it when the variables are correlated, so
// it walks to the first bound in the way, holds that variable, and solves again.
type boxStep struct {
	gradient []float64
	hessian  [][]float64

	next, step, move []float64
	system           [][]float64
	free             []int
}

func newBoxStep(n int) boxStep {
	return boxStep{
		gradient: make([]float64, n), hessian: matrix(n, n), system: matrix(n, n), free: make([]int, 0, n),
		next: make([]float64, n), step: make([]float64, n), move: make([]float64, n),
	}
}

// solve returns the next point, and the fall in the sum of squares that the
// undamped model expects there.
func (b *boxStep) solve(x, lo, hi []float64, damping float64) (next []float64, expected float64) {
	copy(b.next, x)
	clear(b.step)
	b.free = b.free[:0]
	for j, g := range b.gradient {
		if g < 0 && x[j] < hi[j] || g > 0 && x[j] > lo[j] || x[j] > lo[j] && x[j] < hi[j] {
			b.free = append(b.free, j)
		}
	}
	for len(b.free) > 0 {
		b.solveFree(damping)
		share, blocked, bound := 1.0, -1, 0.0
		for i, j := range b.free {
			if edge := Clamp(b.next[j]+b.move[i], lo[j], hi[j]); edge != b.next[j]+b.move[i] {
				if room := (edge - b.next[j]) / b.move[i]; room < share {
					share, blocked, bound = room, i, edge
				}
			}
		}
		for i, j := range b.free {
			if b.next[j] = Clamp(b.next[j]+share*b.move[i], lo[j], hi[j]); i == blocked {
				b.next[j] = bound
			}
			b.step[j] = b.next[j] - x[j]
		}
		if blocked < 0 {
			break
		}
		b.free = slices.Delete(b.free, blocked, blocked+1)
	}
	for j, d := range b.step {
		expected -= d * (2*b.gradient[j] + dot(b.hessian[j], b.step))
	}
	return b.next, expected
}

// solveFree finds the Newton move of the free variables by Gaussian
// elimination, which needs no pivoting on a positive definite matrix.
func (b *boxStep) solveFree(damping float64) {
	n, a := len(b.free), b.system
	for i, j := range b.free {
		for l, k := range b.free {
			a[i][l] = b.hessian[j][k]
		}
		a[i][i] += damping + 1e-14*a[i][i]
		b.move[i] = -b.gradient[j] - dot(b.hessian[j], b.step) - damping*b.step[j]
	}
	for i := range n {
		for k := i + 1; k < n; k++ {
			factor := a[k][i] / a[i][i]
			for l := i; l < n; l++ {
				a[k][l] -= factor * a[i][l]
			}
			b.move[k] -= factor * b.move[i]
		}
	}
	for i := n - 1; i >= 0; i-- {
		b.move[i] = (b.move[i] - dot(a[i][i+1:n], b.move[i+1:n])) / a[i][i]
	}
}

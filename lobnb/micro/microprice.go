package micro

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// WarmUp is how many moves of the mid must have been seen before there is a microprice.
const WarmUp = 100

// Premium is the microprice less the mid, in one class of spread and one bin of imbalance.
type Premium struct {
	// Spread is the mean of the class, and Imbalance the middle of the bin. That is positive,
	// since the opposite imbalance has the opposite premium.
	Spread, Imbalance float64
	Value             float64
	// Books is how many it was learnt from.
	Books int
}

// leans is the number of equal bins of imbalance on each side of the one around 0.
const leans = 5

// leanOf returns the bin of an imbalance, from −leans to leans.
func leanOf(imbalance float64) int {
	bin := min(int(math.Abs(imbalance)*(leans+0.5)+0.5), leans)
	if imbalance < 0 {
		return -bin
	}
	return bin
}

func middleOf(lean int) float64 { return float64(lean) / (leans + 0.5) }

// pricer learns Stoikov's microprice. A state is a class of spread and a bin of imbalance. Each visit to
// one is followed to the next move of the mid, which gives the mean of that move, g, and the chances B of
// the state that it leaves. The premium over the mid is the sum of all later moves, G = g + B·G.
//
// As in the paper, a book and its mirror image have opposite premiums. So only the states with
// the longer queue at the bid are kept, and a visit to a mirror image counts with the other sign.
type pricer struct {
	classes []spreadClass // in the order in which they were first seen
	states  []state       // leans of them for each class
	visited []int         // the states that have been, since the mid last moved

	last          top
	class         int // that of last
	moves, solved int // how many have been learnt from, and how many had at the last solution
}

type spreadClass struct {
	number       int
	seen, spread float64 // how often the spread entered it, and the sum of those spreads
}

type state struct {
	// pending counts the visits since the mid last moved, and net those less the mirror image's.
	pending, net float64

	visits, squares float64   // the sums of pending and of its square, over the moves
	move            float64   // the sum of the next move, over the visits
	next            []float64 // the visits that led to each state
	premium         float64
}

// restart forgets the visits whose next move a gap has hidden.
func (p *pricer) restart(now top) {
	p.forgetVisits()
	p.last, p.class = now, p.classOf(now.spread)
	p.visit(p.stateOf(p.class, now))
}

// add takes new best quotes.
func (p *pricer) add(now top) {
	if now.spread != p.last.spread {
		p.class = p.classOf(now.spread)
	}
	index, sign := p.stateOf(p.class, now)
	if direction(p.last.mid, now.mid) != 0 {
		p.learn(now.mid-p.last.mid, index, sign)
	}
	p.last = now
	p.visit(index, sign)
}

// premium returns the microprice less the mid, for the best quotes that were given last.
func (p *pricer) premium(now top) float64 {
	if p.solved == 0 {
		return math.NaN()
	}
	index, sign := p.stateOf(p.class, now)
	return sign * p.states[index].premium
}

// mostClasses bounds the memory. It is enough for spreads from one tick to some thousands.
const mostClasses = 24

// classOf returns the index of a spread's class. The classes are half an octave wide, which keeps
// spreads of one, two and three ticks apart without knowing the tick, and pools wide ones.
func (p *pricer) classOf(spread float64) int {
	number := int(math.Round(2 * math.Log2(spread)))
	away := func(i int) int { return max(p.classes[i].number-number, number-p.classes[i].number) }
	nearest := 0
	for i := range p.classes {
		if away(i) < away(nearest) {
			nearest = i
		}
	}
	if n := len(p.classes); n == 0 || away(nearest) > 0 && n < mostClasses {
		p.classes, p.states = append(p.classes, spreadClass{number: number}), append(p.states, make([]state, leans)...)
		nearest = n
	}
	p.classes[nearest].seen++
	p.classes[nearest].spread += spread
	return nearest
}

// stateOf returns the sign −1 for a mirror image, and 0 for a balanced book, which is its own.
func (p *pricer) stateOf(class int, now top) (index int, sign float64) {
	switch lean := leanOf(now.imbalance); {
	case lean > 0:
		return class*leans + lean - 1, 1
	case lean < 0:
		return class*leans - lean - 1, -1
	}
	return 0, 0
}

func (p *pricer) visit(index int, sign float64) {
	if sign == 0 {
		return
	}
	s := &p.states[index]
	if s.pending == 0 {
		p.visited = append(p.visited, index)
	}
	s.pending, s.net = s.pending+1, s.net+sign
}

func (p *pricer) forgetVisits() {
	for _, i := range p.visited {
		p.states[i].pending, p.states[i].net = 0, 0
	}
	p.visited = p.visited[:0]
}

// learn credits a move, and the state that it left, to the visits that waited for it.
func (p *pricer) learn(move float64, next int, sign float64) {
	for _, i := range p.visited {
		s := &p.states[i]
		if next >= len(s.next) {
			s.next = append(s.next, make([]float64, len(p.states)-len(s.next))...)
		}
		s.visits, s.squares = s.visits+s.pending, s.squares+s.pending*s.pending
		s.move += s.net * move
		s.next[next] += s.net * sign
	}
	p.forgetVisits()
	// Solving only when the evidence has grown by a tenth costs next to nothing.
	if p.moves++; p.moves >= WarmUp && p.moves > p.solved+p.solved/10 {
		p.solve()
	}
}

func (p *pricer) solve() {
	// A state counts as if it had also been followed by so many moves of 0, so that a rare one stays near
	// the mid. That also makes each row of B sum to less than 1, so there is always one solution.
	const priorMoves = 10
	n := len(p.states)
	a, g := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i, s := range p.states {
		row := a.RawRowView(i)
		if row[i] = 1; s.visits == 0 {
			continue
		}
		weight := s.visits + priorMoves*s.squares/s.visits
		g.SetVec(i, s.move/weight)
		for j, visits := range s.next {
			row[j] -= visits / weight
		}
	}
	var premiums mat.VecDense
	if p.solved = p.moves; premiums.SolveVec(a, g) != nil {
		return // Sizes or prices have overflowed, so the last solution stands.
	}
	for i := range p.states {
		p.states[i].premium = premiums.AtVec(i)
	}
}

func (p *pricer) premiums() (all []Premium) {
	for i, s := range p.states {
		if class := p.classes[i/leans]; p.solved > 0 && s.visits > 0 {
			spread := class.spread / class.seen
			all = append(all, Premium{generic.Tidy(spread, 1e5*spread), middleOf(i%leans + 1), s.premium, int(s.visits)})
		}
	}
	slices.SortStableFunc(all, func(a, b Premium) int { return cmp.Compare(a.Spread, b.Spread) })
	return all
}

package micro

import "math"

// Chance is a measured share with its 95% interval. All the books that wait for one move of the mid
// share its outcome, and the interval allows for that.
type Chance struct {
	Value, Low, High float64
	// Books is how many were counted.
	Books int
}

// NextMove is the chance that the mid's next move is up, after Gould and Bonart (2016), when
// the imbalance of the best queues is in one of eleven equal bins.
type NextMove struct {
	// Imbalance is the middle of the bin. It is 1 if all the size is at the bid.
	Imbalance float64
	Up        Chance
}

// share gathers a Chance from groups of books.
type share struct{ books, squares, hits float64 }

func (s *share) add(books, hits float64) {
	s.books, s.squares, s.hits = s.books+books, s.squares+books*books, s.hits+hits
}

// chance has Wilson's interval, for the number of equal groups that the real ones are worth.
func (s *share) chance() Chance {
	const z = 1.96
	p, n := s.hits/s.books, s.books*s.books/s.squares
	centre, half := (n*p+z*z/2)/(n+z*z), z*math.Sqrt(n*p*(1-p)+z*z/4)/(n+z*z)
	return Chance{p, max(centre-half, 0), min(centre+half, 1), int(s.books)}
}

// nextMoves follows each state of the best quotes to the mid's next move.
type nextMoves struct {
	waiting [2*leans + 1]float64
	up      [2*leans + 1]share
	called  share // moves away from the longer queue
	moves   int
}

func (n *nextMoves) see(imbalance float64) { n.waiting[leans+leanOf(imbalance)]++ }

func (n *nextMoves) restart() { clear(n.waiting[:]) }

// move takes the direction of a move, 1 or −1.
func (n *nextMoves) move(sign float64) {
	var leaning, called float64
	for bin, books := range n.waiting {
		if books == 0 {
			continue
		}
		n.up[bin].add(books, books*(1+sign)/2)
		if bin != leans {
			leaning += books
		}
		if sign*float64(bin-leans) > 0 {
			called += books
		}
	}
	n.called.add(leaning, called)
	n.moves++
	n.restart()
}

func (n *nextMoves) chances() (all []NextMove) {
	for bin, up := range n.up {
		if up.books > 0 {
			all = append(all, NextMove{middleOf(bin - leans), up.chance()})
		}
	}
	return all
}

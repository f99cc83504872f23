package drift

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

// Skill says how good the forecasts over one horizon have been. Each was made before its outcome was known.
type Skill struct {
	Horizon time.Duration
	// Scored is for how long there have been forecasts with an outcome.
	Scored time.Duration
	// Book is the score of the drift, and Past that of the same method on past returns alone.
	Book, Past Score
}

// Score is that of one model.
type Score struct {
	// R2 is the share of the squared moves that the forecasts explained, so a forecast of no change scores 0.
	// Low and High are the ends of its 95% interval, which allows for overlap. All are NaN with too few moves.
	R2, Low, High float64
	// Weight is the share of the regression's forecast that its record supported at the end. At 0 the drift is 0.
	Weight float64
}

// score sums squared moves, and how much of them the forecasts explained. The sums
// of products over blocks give the standard error of their ratio.
type score struct {
	paces, blocks                     float64
	blockSquares, blockGain           float64
	squares, gain                     float64
	squares2, gain2, gainTimesSquares float64
}

func (s *score) add(paces, squares, errors float64) {
	s.paces, s.blockSquares, s.blockGain = s.paces+paces, s.blockSquares+squares, s.blockGain+squares-errors
}

func (s *score) endBlock() {
	if q, g := s.blockSquares, s.blockGain; q > 0 || g != 0 {
		s.blocks, s.blockSquares, s.blockGain = s.blocks+1, 0, 0
		s.squares, s.gain = s.squares+q, s.gain+g
		s.squares2, s.gain2, s.gainTimesSquares = s.squares2+q*q, s.gain2+g*g, s.gainTimesSquares+g*q
	}
}

func (s *score) result(weight float64) Score {
	s.endBlock()
	if s.blocks < 3 || s.squares == 0 {
		return Score{math.NaN(), math.NaN(), math.NaN(), weight}
	}
	r2 := s.gain / s.squares
	scatter := max(s.gain2-2*r2*s.gainTimesSquares+r2*r2*s.squares2, 0) * s.blocks / (s.blocks - 1)
	half := distuv.StudentsT{Sigma: 1, Nu: s.blocks - 1}.Quantile(0.975) * math.Sqrt(scatter) / s.squares
	return Score{r2, r2 - half, r2 + half, weight}
}

// TakeSkills returns the skill at each horizon of the settings, from the shortest, and starts the
// count afresh. So calling it after the earlier days leaves them out of the score, but not out of what is learnt.
func (l *Learner) TakeSkills() []Skill {
	skills := make([]Skill, len(l.tracks))
	for i, t := range l.tracks {
		result := func(k int) Score { return t.scores[k].result(t.models[k].weight) }
		skills[i] = Skill{t.horizon, time.Duration(t.scores[fromBook].paces) * t.pace, result(fromBook), result(fromPast)}
		t.scores = [2]score{}
	}
	return skills
}

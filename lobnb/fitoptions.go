package lobnb

// Steps sets how many samples share one r in FitGBM, two by default.
func Steps(n int) Option {
	return option("Steps", forGBM, func(s *settings) { s.fit.Steps = n })
}

// R0 sets the impatience rate of a fit's first sample, 1 by default.
func R0(r float64) Option {
	return option("R0", forGBM|forDEJD, func(s *settings) { s.fit.R0 = r })
}

// U0 sets the utility of a fit's first sample. By default it follows from R0.
func U0(u float64) Option {
	return positiveOption("U0", forGBM|forDEJD, u, func(s *settings) { s.fit.U0 = u })
}

// Rate sets the impatience rate that a smile holds fixed, 0.5 by default.
func Rate(r float64) Option {
	return positiveOption("Rate", forSmile, r, func(s *settings) { s.rate = r })
}

// Utility sets the utility that a smile holds fixed. By default it is 0.471
// times the median spread.
func Utility(u float64) Option {
	return positiveOption("Utility", forSmile, u, func(s *settings) { s.utility = u })
}

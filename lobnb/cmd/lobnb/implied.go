package main

var impliedFlags = []flagSpec{{"rate", "0.5", "the impatience rate r, which scales σ² and λ and nothing else"}}

var impliedCommand = command{
	name: "implied", operand: "FILE",
	summary: "the price models that make every level of the book worth the same",
	details: `Takes the median distance of each level of both sides, and prints the driftless GBM and
the Kou model under which ln U varies least across them: model (gbm or kou), sigma,
lambda, p, eta1, eta2, log_u_sd and the mean log_u. Kou's five parameters beat one on
any book, so a lower log_u_sd is no evidence of jumps: see docs/beyond.md.`,
	examples: []string{"lobnb implied synthetic", "lobnb implied book.csv.gz --levels 10"},
	flags:    withOpenFlags(impliedFlags...),
	run: func(in *invocation) error {
		options, err := in.options(impliedFlags...)
		if err != nil {
			return err
		}
		day, err := in.open()
		if err != nil {
			return err
		}
		implied, err := day.Implied(options...)
		if err != nil {
			return err
		}
		in.say("%v", implied)
		return in.writeFrame(implied.Frame())
	},
}

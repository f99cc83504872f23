package main

var smileFlags = []flagSpec{
	{"rate", "0.5", "the impatience rate r"},
	{"utility", "U", "the utility of every order (default 0.471 × the median spread)"},
}

var smileCommand = command{
	name: "smile", operand: "FILE",
	summary: "the volatility that each level of the book implies",
	details: `Prints one row for each level of each sample whose rolling mean is known: time, side,
level, moneyness, which is (S + D)/S, and sigma, the volatility per step under which
an order there has the given utility. sigma is empty where there is none.`,
	examples: []string{"lobnb smile synthetic", "lobnb smile book.csv.gz --levels 10 --rate 1"},
	flags:    withOpenFlags(smileFlags...),
	run: func(in *invocation) error {
		options, err := in.options(smileFlags...)
		if err != nil {
			return err
		}
		day, err := in.open()
		if err != nil {
			return err
		}
		smile, err := day.Smile(options...)
		if err != nil {
			return err
		}
		in.say("%v", smile)
		return in.writeFrame(smile.Frame())
	},
}

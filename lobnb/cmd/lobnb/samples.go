package main

var samplesCommand = command{
	name: "samples", operand: "FILE",
	summary: "the book every 30 s, with distances and rolling statistics",
	details: `Prints one row for each sample: time, bid, ask, mid, the distances to fill d_bid and
d_ask, and the mean, sd, realised variance rv and bipower variation bv of the log
returns before it. These four are per step, and empty until the window is full.`,
	examples: []string{"lobnb samples synthetic", "lobnb samples book.csv.gz --step 10s --hours 09:30-11:30,13:00-14:57"},
	flags:    withOpenFlags(),
	run: func(in *invocation) error {
		day, err := in.open()
		if err != nil {
			return err
		}
		return in.writeFrame(day.Frame())
	},
}

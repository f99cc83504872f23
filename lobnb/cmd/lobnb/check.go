package main

var checkCommand = command{
	name: "check", operand: "FILE",
	summary: "what a file holds, what was skipped, and which settings suit it",
	details: `Prints the data report as rows of item and value: the format, instruments, time span,
levels, tick and gaps; a note for everything skipped or repaired, with its count and
first example; and a warning, with values to try, for each setting that does not suit
the data. It exits with 0 if the file can be read, whatever the warnings.`,
	examples: []string{"lobnb check book.csv.gz", "lobnb check ticks.zip --symbol 300122.SZ --step 10s"},
	flags:    withOpenFlags(),
	run: func(in *invocation) error {
		day, err := in.openQuietly()
		if err != nil {
			return err
		}
		return in.writeFrame(day.Report().Frame())
	},
}

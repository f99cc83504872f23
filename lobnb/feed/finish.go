package feed

import (
	"fmt"
	"io"
)

// finish makes the checks that need the whole file.
func (r *Reader) finish() error {
	set := &r.instruments
	symbols := set.symbols()
	if set.mixed {
		atLeast := ""
		if set.listed > maxListing || len(symbols) == maxInstruments {
			atLeast = "at least "
		}
		return fmt.Errorf("it holds %s%d instruments (%s): choose one with %s", atLeast, len(symbols), list(symbols, 40), symbolOption)
	}
	if len(set.chosen) == 0 && len(symbols) > 0 {
		return fmt.Errorf("it has no instrument %s, only %s: choose one with %s", quote(r.options.Symbol), list(symbols, 40), symbolOption)
	}
	for _, in := range set.chosen {
		if in.backward > 0 && in.forward == 0 || in.backward >= 3 && in.backward > 3*in.forward {
			return errNewestFirst
		}
	}
	return nil
}

// flush ends a format whose snapshots wait for the next time stamp. Each call
// publishes one waiting instrument, and the last returns io.EOF.
func (r *Reader) flush(publish func(*instrument)) error {
	set := &r.instruments
	for ; set.flushed < len(set.chosen) && !set.mixed; set.flushed++ {
		if in := set.chosen[set.flushed]; in.waiting {
			in.waiting = false
			publish(in)
			return nil
		}
	}
	return io.EOF
}

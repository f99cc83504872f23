package sink

// Interrupt says that some of the instrument's data is missing here, so that the step to its
// next snapshot is a gap however short it is. The clock knows one such mark, that of a roll.
func (in *Instrument) Interrupt() { in.rolled = in.started }

package book

// Depth is a whole book, such as a Ladder or Orders, whose levels can be read as far as they are needed.
type Depth interface {
	// AppendBest appends up to n levels of a side, best first.
	AppendBest(dst []Level, side Side, n int) []Level
}

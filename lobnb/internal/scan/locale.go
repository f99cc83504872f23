package scan

import (
	"bytes"
	"math"
)

// Numbers parses the numbers of one file, which may have decimal commas and
// marks between thousands.
type Numbers struct {
	// Mark is the decimal mark, '.' or ',', or 0 while no cell has shown it.
	Mark    byte
	scratch []byte
}

// Learn sets the decimal mark if it is unknown and the cell shows it: 6023,5
// does, and 1,234 does not.
func (n *Numbers) Learn(cell []byte) {
	if n.Mark != 0 || !bytes.ContainsAny(cell, ".,") {
		return
	}
	_, point := n.parseWith(cell, '.')
	_, comma := n.parseWith(cell, ',')
	if point && !comma {
		n.Mark = '.'
	} else if comma && !point {
		n.Mark = ','
	}
}

// Parse returns the number in a cell, or NaN if the cell is Missing.
func (n *Numbers) Parse(cell []byte) (float64, error) {
	if v, end := Plain(cell, 0, n.PlainMark()); end == len(cell) {
		return v, nil
	}
	if n.Mark == '.' {
		if v, ok := Float(cell); ok {
			return v, nil
		}
	}
	if Missing(cell) {
		return math.NaN(), nil
	}
	if n.Learn(cell); n.Mark == 0 && bytes.IndexByte(cell, ',') >= 0 {
		if _, ok := n.parseWith(cell, ','); ok {
			return 0, ErrAmbiguous
		}
	}
	mark := byte('.')
	if n.Mark == ',' {
		mark = ','
	}
	if v, ok := n.parseWith(cell, mark); ok {
		if bytes.IndexByte(cell, mark) >= 0 {
			n.Mark = mark
		}
		return v, nil
	}
	if _, ok := n.parseWith(cell, '.'+','-mark); ok {
		return 0, ErrMixed
	}
	return 0, ErrNumber
}

// PlainMark returns the mark to pass to Plain. While the decimal mark is
// unknown it is a digit, which Plain never takes for a mark.
func (n *Numbers) PlainMark() byte {
	if n.Mark == 0 {
		return '0'
	}
	return n.Mark
}

// groupMarks may stand between thousands, as may the unused one of '.' and ','.
var groupMarks = [...]string{" ", "'", "\u00a0", "\u202f", "\u2009", "\u2019", "\xa0"}

func groupMarkAt(text []byte, decimal byte) int {
	if text[0] == '.'+','-decimal {
		return 1
	}
	for _, mark := range groupMarks {
		if bytes.HasPrefix(text, []byte(mark)) {
			return len(mark)
		}
	}
	return 0
}

// parseWith parses a cell on the view that decimal is its decimal mark.
func (n *Numbers) parseWith(cell []byte, decimal byte) (float64, bool) {
	if len(cell) > 1024 {
		return 0, false
	}
	out := n.scratch[:0]
	if rest, ok := bytes.CutPrefix(cell, []byte("−")); ok {
		out, cell = append(out, '-'), rest
	} else if len(cell) > 0 && (cell[0] == '-' || cell[0] == '+') {
		out, cell = append(out, cell[0]), cell[1:]
	}
	run, grouped := 0, false
	for len(cell) > 0 {
		if cell[0]-'0' <= 9 {
			out, cell, run = append(out, cell[0]), cell[1:], run+1
			continue
		}
		size := groupMarkAt(cell, decimal)
		if size == 0 {
			break
		}
		if run == 0 || run > 3 || grouped && run != 3 || !grouped && out[len(out)-run] == '0' {
			return 0, false
		}
		cell, run, grouped = cell[size:], 0, true
	}
	if grouped && run != 3 {
		return 0, false
	}
	if len(cell) > 0 && cell[0] == decimal {
		out, cell = append(out, '.'), cell[1:]
	}
	n.scratch = append(out, cell...)
	return Float(n.scratch)
}

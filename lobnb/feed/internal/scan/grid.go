package scan

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"sync"
)

// GridSize is the most text that a Grid holds, in bytes. Several must fit in a core's own cache.
const GridSize = 32 << 10

// Grid is a block of lines, cut at every separator, with its plain numbers parsed.
// It needs nothing from the lines before it, so several can be made at once.
type Grid struct {
	// The text is an array, and padded, so that the inner loops can load whole words and check no bounds.
	text [GridSize + stride]byte
	size int

	marks   [GridSize / stride]marks
	values  []float64 // of each cell, or NaN
	starts  []uint32  // of each cell in the text, and then its end
	firsts  []uint32  // the first cell of each line, and then the number of cells
	tangled []bool    // for each line, whether it has quotation marks or other bytes that only Cells can sort out
	unknown []uint32  // the cells that were not among the known
}

// Cutter finds the cells in the grids of one table. It may cut several at once.
type Cutter struct {
	Separator, Newline, DecimalMark byte

	known sync.Pool // of *knownCells, so that each core keeps to one
}

// knownCells remembers the values of cells of up to eight bytes. A day has few prices and sizes,
// and looking one up, unlike parsing it, takes no branch that the processor could guess wrongly.
type knownCells [1 << slotBits]knownCell

type knownCell struct {
	key   uint64
	value float64
}

func (k *knownCells) slot(key uint64) *knownCell { return &k[key*0x9e3779b97f4a7c15>>(64-slotBits)] }

const slotBits = 13

// Fill takes up to size bytes of whole lines, as Lines.Take does.
func (g *Grid) Fill(lines *Lines, size int, patient bool) {
	g.size = lines.Take(g.text[:size], patient)
}

// Cut finds the cells of a grid's lines.
func (c *Cutter) Cut(g *Grid) {
	known, ok := c.known.Get().(*knownCells)
	if !ok {
		known = new(knownCells)
		known[0].value = math.NaN() // the empty cell has the key 0, as an unused slot does
	}
	defer c.known.Put(known)
	clear(g.text[g.size:][:stride])
	g.findLines(c.Separator, c.Newline)
	g.findCells(known, c.Separator)

	g.tangled = append(g.tangled[:0], make([]bool, g.Len())...)
	for _, i := range g.unknown {
		start, end := g.starts[i], g.starts[i+1]-1
		cell := g.text[start:end]
		if len(cell) > 8 && (cell[2] == ':' || cell[4] == '-') && isBare(cell) { // Nearly every row has a time of its own.
			g.values[i] = math.NaN()
			continue
		}
		cell, ok := bare(cell)
		if !ok {
			line, _ := slices.BinarySearch(g.firsts, i+1)
			g.tangled[line-1] = true
			continue
		}
		g.values[i] = plainOrNaN(cell, c.DecimalMark)
		if end-start <= 8 {
			key := g.key(start, end-start, uint64(c.Separator)*eachByte)
			slot := known.slot(key)
			slot.key, slot.value = key, g.values[i]
		}
	}
}

// findLines marks the ends of the cells, and lists the first cell of each line.
func (g *Grid) findLines(separator, newline byte) {
	all := g.marks[:(g.size+stride-1)/stride]
	mark(all, g.text[:], separator, newline)
	firsts, cells := append(g.firsts[:0], 0), 0
	for _, m := range all {
		for ends := m.lineEnds; ends != 0; ends &= ends - 1 {
			firsts = append(firsts, uint32(cells+bits.OnesCount64(m.cellEnds&(ends^(ends-1)))))
		}
		cells += bits.OnesCount64(m.cellEnds)
	}
	g.firsts = firsts
	g.values = slices.Grow(g.values[:0], cells)[:cells]
	g.starts = slices.Grow(append(g.starts[:0], 0), cells)[:cells+1]
	g.unknown = slices.Grow(g.unknown[:0], cells)
}

// findCells sets the starts of the cells and the values of the known ones, and lists the others.
// Its loop calls nothing, so that all of it stays in registers.
func (g *Grid) findCells(known *knownCells, separator byte) {
	separators, values := uint64(separator)*eachByte, g.values
	nextStarts := g.starts[1:][:len(values)]
	_ = known[0] // This checks for nil once, and not in the loop.
	var base, start uint32
	ends := g.marks[0].cellEnds
	for i := range values {
		for ends == 0 {
			base += stride
			ends = g.marks[base%GridSize/stride].cellEnds
		}
		end := base + uint32(bits.TrailingZeros64(ends))
		ends &= ends - 1
		key := g.key(start, end-start, separators)
		slot := known.slot(key)
		values[i] = slot.value
		if end-start > 8 || slot.key != key {
			g.unknown = g.unknown[:len(g.unknown)+1]
			g.unknown[len(g.unknown)-1] = uint32(i)
		}
		start = end + 1
		nextStarts[i] = start
	}
}

// key returns a cell of up to eight bytes as one word. No byte of a cell is the separator,
// so none is 0 after the exclusive or, and cells of different lengths have different keys.
func (g *Grid) key(start, length uint32, separators uint64) uint64 {
	return (binary.LittleEndian.Uint64(g.text[start%GridSize:][:8]) ^ separators) & lowBytes[length%16]
}

var lowBytes = [16]uint64{0, 1<<8 - 1, 1<<16 - 1, 1<<24 - 1, 1<<32 - 1, 1<<40 - 1, 1<<48 - 1, 1<<56 - 1, 1<<64 - 1}

// bare returns a cell without its spaces and quotation marks, as Cells would give it.
// It returns false if that takes more than cutting off both ends.
func bare(cell []byte) ([]byte, bool) {
	if isBare(cell) {
		return cell, true
	}
	if cell[0] == byteOrderMark[0] || bytes.IndexByte(cell, 0x1a) >= 0 {
		return nil, false // see trimLine
	}
	if bytes.IndexByte(cell, '"') < 0 {
		return trim(cell), true
	}
	inner, opens := bytes.CutPrefix(bytes.Trim(cell, " \r"), []byte(`"`))
	inner, closes := bytes.CutSuffix(inner, []byte(`"`))
	return trim(inner), opens && closes && cell[0] == '"' && bytes.IndexByte(inner, '"') < 0
}

// isBare reports whether a cell surely has nothing to cut off, as it starts and ends with ordinary characters.
func isBare(cell []byte) bool {
	n := len(cell)
	return n == 0 || cell[0]-'#' < 0x5c && cell[0] != '=' && cell[n-1]-'!' < 0x5e
}

// plainOrNaN returns the value of a cell that Plain reads whole, with or without a minus sign.
func plainOrNaN(cell []byte, mark byte) float64 {
	sign, start := 1.0, 0
	if len(cell) > 0 && cell[0] == '-' {
		sign, start = -1, 1
	}
	if v, end := Plain(cell, start, mark); end == len(cell) {
		return sign * v
	}
	return math.NaN()
}

// Len returns the number of lines.
func (g *Grid) Len() int { return len(g.firsts) - 1 }

// Width returns the number of cells in a line, or 0 if only Cells.Split can cut it.
func (g *Grid) Width(line int) int {
	if g.tangled[line] {
		return 0
	}
	return int(g.firsts[line+1] - g.firsts[line])
}

// Values returns the number in each cell from the start of a line on, with NaN for any other cell.
func (g *Grid) Values(line int) []float64 { return g.values[g.firsts[line]:] }

// Cell returns a cell within the Width of a line, as Cells.Split would.
func (g *Grid) Cell(line, column int) []byte {
	i := int(g.firsts[line]) + column
	cell := g.text[g.starts[i] : g.starts[i+1]-1]
	if !isBare(cell) {
		cell, _ = bare(cell)
	}
	return cell
}

// Line returns a line as Lines.Next would.
func (g *Grid) Line(line int) []byte {
	return trimLine(g.text[g.starts[g.firsts[line]] : g.starts[g.firsts[line+1]]-1])
}

// From returns the text from the start of a line on.
func (g *Grid) From(line int) []byte { return g.text[g.starts[g.firsts[line]]:g.size] }

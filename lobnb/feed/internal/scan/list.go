package scan

import (
	"math"
	"strings"
)

// The fields of a level that is written as an object, likeliest first.
var (
	PriceFields = []string{"price", "px", "p", "rate", "price_level"}
	SizeFields  = []string{"size", "qty", "quantity", "amount", "volume", "sz", "vol", "q", "s", "v", "new_quantity"}
)

var bidWords, askWords = []string{"buy", "bid", "b"}, []string{"sell", "ask", "offer", "s", "a"}

// List reads a cell that holds a list as JSON, Python or NumPy writes it. Its
// items are all numbers, or all levels such as [price, size] or {"price": …}.
type List struct {
	// At gives the places of the price and the size in a level whose fields have no names.
	At [2]int
	// Numbers holds the numbers of the last list, or the prices of its levels.
	Numbers []float64
	// Sizes holds the sizes of those levels.
	Sizes []float64
	// Sides holds the side of each level that names one, as in ["buy", price, size]: 0 for a bid, and 1 for an ask.
	Sides []int
}

var endsWord = func() (ends [256]bool) {
	for _, c := range []byte("[](){},:\"' \t\r\n") {
		ends[c] = true
	}
	return ends
}()

// Parse reports whether the cell is such a list. A missing cell is an empty list.
func (l *List) Parse(cell []byte) bool {
	l.Numbers, l.Sizes, l.Sides = l.Numbers[:0], l.Sizes[:0], l.Sides[:0]
	if Missing(cell) {
		return true
	}
	var (
		depth, place int
		calls        uint64 // a bit for each open bracket, set if it only wraps a value, as in np.float64(1.5)
		level        [2][]byte
		key          []byte
	)
	for i := 0; i < len(cell); i++ {
		switch c := cell[i]; {
		case c == '[' || c == '(' || c == '{':
			calls <<= 1
			if c == '(' && i > 0 && !endsWord[cell[i-1]] {
				calls |= 1
			} else if depth++; depth == 2 {
				level, place, key = [2][]byte{}, 0, nil
			}
		case c == ']' || c == ')' || c == '}':
			if calls&1 == 0 {
				depth--
				if depth == 1 && (!add(&l.Numbers, level[0]) || !add(&l.Sizes, level[1])) {
					return false
				}
				if depth <= 0 {
					return depth == 0 && i == len(cell)-1 && (len(l.Sizes) == 0 || len(l.Sizes) == len(l.Numbers))
				}
			}
			calls >>= 1
		case !endsWord[c]:
			start := i
			for i+1 < len(cell) && !endsWord[cell[i+1]] {
				i++
			}
			word, rest := cell[start:i+1], cell[i+1:]
			if len(rest) > 1 && (rest[0] == '"' || rest[0] == '\'') {
				if !endsWord[rest[1]] {
					return false // as in 110'315
				}
				rest = rest[1:]
			}
			switch {
			case depth == 0 || len(rest) == 0:
				return false
			case rest[0] == '(' || depth > 2:
			case rest[0] == ':':
				key = word
			case depth == 1:
				if !add(&l.Numbers, word) {
					return false
				}
			case word[0] > '9' && isField(word, bidWords):
				l.Sides = append(l.Sides, 0)
			case word[0] > '9' && isField(word, askWords):
				l.Sides = append(l.Sides, 1)
			case key == nil && place == l.At[0] || level[0] == nil && isField(key, PriceFields):
				level[0] = word
				place++
			case key == nil && place == l.At[1] || level[1] == nil && isField(key, SizeFields):
				level[1] = word
				place++
			default:
				place++
			}
		}
	}
	return false
}

func isField(key []byte, fields []string) bool {
	for _, field := range fields {
		if len(key) == len(field) && strings.EqualFold(string(key), field) {
			return true
		}
	}
	return false
}

// add appends the number in a word, or NaN if the word stands for none.
func add(values *[]float64, word []byte) bool {
	v, ok := Float(word)
	if !ok {
		v = math.NaN()
	}
	*values = append(*values, v)
	return ok || len(word) > 0 && Missing(word)
}

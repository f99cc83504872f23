package feed

import (
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// stampSize is the length of 13:59:32:367.
const stampSize = 12

// parsePlainUpdate parses what follows the time stamp, and returns the length
// of the line with its ending, or −1.
func parsePlainUpdate(text []byte, separator, mark byte, row *update) int {
	if len(text) < stampSize+4 || text[stampSize] != separator {
		return -1
	}
	i := stampSize + 1
	if text[i] == ' ' {
		i++
	}
	if text[i]-'0' > 9 {
		return -1
	}
	row.level = int(text[i] - '0')
	i++
	var values [4]float64
	for k := range values {
		if i+1 >= len(text) || text[i] != separator {
			return -1
		}
		if i++; text[i] == ' ' {
			i++
		}
		if values[k], i = scan.Plain(text, i, mark); values[k] == 0 {
			return -1
		}
	}
	row.bid, row.ask = book.Level{Price: values[0], Size: values[2]}, book.Level{Price: values[1], Size: values[3]}
	if i < len(text) && text[i] == '\r' {
		i++
	}
	if i >= len(text) || text[i] != '\n' {
		return -1
	}
	return i + 1
}

// parsePlainClock parses 13:59:32:367 or 13:59:32.367.
func parsePlainClock(b []byte) (time.Duration, bool) {
	_ = b[stampSize-1]
	h1, h0, m1, m0, s1, s0 := b[0]-'0', b[1]-'0', b[3]-'0', b[4]-'0', b[6]-'0', b[7]-'0'
	f2, f1, f0 := b[9]-'0', b[10]-'0', b[11]-'0'
	ok := b[2] == ':' && b[5] == ':' && (b[8] == ':' || b[8] == '.') &&
		h1 <= 2 && m1 <= 5 && s1 <= 5 && max(h0, m0, s0, f2, f1, f0) <= 9
	seconds := (int(h1)*10+int(h0))*3600 + (int(m1)*10+int(m0))*60 + int(s1)*10 + int(s0)
	return time.Duration(seconds*1000+int(f2)*100+int(f1)*10+int(f0)) * time.Millisecond, ok
}

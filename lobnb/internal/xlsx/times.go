package xlsx

import (
	"math"
	"strconv"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

// readStyles finds the styles that show a number as a date or time. Nothing else
// tells such a cell from a number.
func (w *Workbook) readStyles() error {
	custom := map[uint64]bool{}
	inCells := false
	return w.walk("xl/styles.xml", maxPart, func(t *tags) {
		id, _ := scan.Uint(t.attribute("numFmtId"))
		switch {
		case t.opens("numFmt") && len(custom) < 1<<16:
			custom[id] = showsTime(appendUnescaped(nil, t.attribute("formatCode")))
		case string(t.name) == "cellXfs":
			inCells = !t.closes("cellXfs")
		case inCells && t.opens("xf"):
			isTime, ok := custom[id]
			if !ok {
				isTime = id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
			}
			w.isTime = append(w.isTime, isTime)
		}
	})
}

// showsTime looks for a letter of a date or time outside quotes and brackets.
func showsTime(code []byte) bool {
	var until byte
	for i := 0; i < len(code); i++ {
		switch c := code[i]; {
		case until != 0:
			if c == until {
				until = 0
			}
		case c == '"':
			until = '"'
		case c == '[':
			until = ']'
		case c == '\\' || c == '_' || c == '*':
			i++
		case c|0x20 == 'y' || c|0x20 == 'd' || c|0x20 == 'h' || c|0x20 == 'm' || c|0x20 == 's':
			return true
		}
	}
	return false
}

// appendTime writes days since the workbook's epoch in ISO 8601. With a date,
// its 15 digits are good only to the millisecond.
func (w *Workbook) appendTime(dst []byte, days float64) []byte {
	if days < 0 || days > 1e6 {
		return strconv.AppendFloat(dst, days, 'g', -1, 64)
	}
	whole, part := math.Modf(days)
	clock := time.Duration(part * float64(24*time.Hour))
	if whole < 2 { // a time of day, maybe past midnight
		return time.Time{}.Add(clock.Round(time.Microsecond)).AppendFormat(dst, "15:04:05.999999")
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return epoch.AddDate(0, 0, int(whole)).Add(clock.Round(time.Millisecond)).AppendFormat(dst, "2006-01-02T15:04:05.999")
}

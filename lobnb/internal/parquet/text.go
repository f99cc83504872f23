package parquet

import (
	"math"
	"math/big"
	"strconv"
	"time"
)

// appendText writes a value as a CSV file would have it.
func (f *field) appendText(dst []byte, v value) []byte {
	n := int64(v.bits)
	switch {
	case f.physical == typeBoolean:
		return strconv.AppendBool(dst, n != 0)
	case f.physical == typeFloat: // 8.28, not the 8.279999732971191 that it widens to
		return strconv.AppendFloat(dst, float64(math.Float32frombits(uint32(n))), 'f', -1, 32)
	case f.physical == typeDouble:
		return strconv.AppendFloat(dst, math.Float64frombits(v.bits), 'f', -1, 64)
	case f.physical == typeInt96:
		const unixJulianDay = 2440588
		days := int64(le.Uint32(v.bytes[8:])) - unixJulianDay
		return f.appendTime(dst, time.Unix(days*86400, int64(le.Uint64(v.bytes))))
	case f.meaning == decimal:
		return f.appendDecimal(dst, v)
	case f.physical > typeInt64:
		return append(dst, v.bytes...)
	case f.meaning == date:
		return time.Unix(n*86400, 0).UTC().AppendFormat(dst, time.DateOnly)
	case f.meaning == timeOfDay && n >= 0:
		since := time.Duration(n) * f.unit
		if days := int64(since / (24 * time.Hour)); days > 0 {
			dst = append(strconv.AppendInt(dst, days, 10), " days "...)
		}
		return time.Unix(0, int64(since)).UTC().AppendFormat(dst, "15:04:05.999999999")
	case f.meaning == timestamp:
		perSecond := int64(time.Second / f.unit)
		return f.appendTime(dst, time.Unix(n/perSecond, n%perSecond*int64(f.unit)))
	case f.meaning == unsignedInt && f.physical == typeInt32:
		return strconv.AppendUint(dst, uint64(uint32(n)), 10)
	case f.meaning == unsignedInt:
		return strconv.AppendUint(dst, v.bits, 10)
	}
	return strconv.AppendInt(dst, n, 10)
}

func (f *field) appendTime(dst []byte, t time.Time) []byte {
	if f.zone != nil {
		return t.In(f.zone).AppendFormat(dst, time.RFC3339Nano)
	}
	dst = t.UTC().AppendFormat(dst, time.RFC3339Nano)
	return dst[:len(dst)-len("Z")]
}

func (f *field) appendDecimal(dst []byte, v value) []byte {
	n := big.NewInt(int64(v.bits))
	if b := v.bytes; len(b) > 0 && len(b) <= 64 {
		if n.SetBytes(b); b[0] >= 0x80 { // two's complement
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
		}
	} else if f.physical >= typeBytes {
		return append(dst, '?')
	}
	if n.Sign() < 0 {
		dst = append(dst, '-')
	}
	digits, scale := n.Abs(n).String(), int(min(max(f.scale, 0), 100))
	for len(digits) <= scale {
		digits = "0" + digits
	}
	if dst = append(dst, digits[:len(digits)-scale]...); scale > 0 {
		dst = append(append(dst, '.'), digits[len(digits)-scale:]...)
	}
	return dst
}

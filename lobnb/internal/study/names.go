package study

import (
	"cmp"
	"fmt"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"
)

// mirror returns a relative path that reads like a file's own, and that no
// other file has.
func mirror(name string) string {
	parts := strings.Split(path.Clean(filepath.ToSlash(name)), "/")
	for i, part := range parts {
		switch part {
		case "":
			parts[i] = "%root"
		case "..":
			parts[i] = "%up"
		default:
			parts[i] = escape(part)
		}
	}
	return path.Join(parts...)
}

func escape(part string) string {
	var b strings.Builder
	for valid := utf8.ValidString(part); part != ""; part = part[1:] {
		if c := part[0]; c == '%' || c == ':' || c < ' ' || c >= utf8.RuneSelf && !valid {
			fmt.Fprintf(&b, "%%%02X", c)
		} else {
			b.WriteByte(c)
		}
	}
	return b.String()
}

var (
	plainSymbol = regexp.MustCompile(`^[A-Z0-9][A-Z0-9._-]{0,63}$`)
	notPlain    = regexp.MustCompile(`[^A-Za-z0-9]+`)
	tableName   = regexp.MustCompile(`(\d{4}-\d\d-\d\d|undated)\.[a-z]+\.csv$`)
)

// dayName returns a file name for a day, without an ending. Symbols are the
// data's text, and some disks ignore case, so all but the plainest get a hash.
func dayName(task Task) string {
	symbol, date := task.Symbol, cmp.Or(task.Date, "undated")
	if symbol == "" {
		return date
	}
	if !plainSymbol.MatchString(symbol) {
		legible := notPlain.ReplaceAllString(symbol, "_")
		symbol = legible[:min(len(legible), 48)] + "+" + digest(symbol)[:12]
	}
	return symbol + "_" + date
}

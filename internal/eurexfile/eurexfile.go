// Package eurexfile is what the reader and the collector of Deutsche Börse's delayed
// Eurex files both need to know: how files and contracts are named, and whose a row is.
//
// None of this comes from the exchange. It was learnt from other people's readers.
package eurexfile

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // for Frankfurt time on systems without a zone database
	"unicode"
)

// The two series of files, as their names begin.
const (
	Books  = "DEUR-pretradeOthers"
	Trades = "DEUR-posttrade"
)

// Zone returns the exchange's own time zone.
var Zone = sync.OnceValue(func() *time.Location {
	zone, _ := time.LoadLocation("Europe/Berlin") // the database is linked in
	return zone
})

// Date returns the trading day of an instant, as in 2026-05-26.
func Date(t time.Time) string { return t.In(Zone()).Format(time.DateOnly) }

var fileName = regexp.MustCompile(`^(` + Books + `|` + Trades + `)-(\d{4}-\d\d-\d\dT\d\d_\d\d)\.json(\.\w+)?$`)

// ParseName returns the series and the minute of a name such as
// DEUR-posttrade-2026-05-26T09_34.json.gz. The series is "" for any other name.
func ParseName(name string) (series string, minute time.Time) {
	if match := fileName.FindStringSubmatch(name); match != nil {
		if minute, err := time.Parse("2006-01-02T15 04", strings.Replace(match[2], "_", " ", 1)); err == nil {
			return match[1], minute
		}
	}
	return "", time.Time{}
}

// Contract is a future, named by its product's ISIN and its date of expiry.
type Contract struct {
	ISIN string
	// Expiry is written as 2026-06-19. If it is "", the product as a whole is meant.
	Expiry string
}

// codes are the products that can be named without their ISIN.
var codes = map[string]string{
	"DE0008469594": "FDAX", "DE0009652388": "FESX",
	"DE0009652644": "FGBL", "DE0009652651": "FGBM", "DE0009652669": "FGBS", "DE0009652636": "FGBX",
}

var contractName = regexp.MustCompile(`^([A-Z]{4}|[A-Z]{2}[A-Z0-9]{9}\d)(?:[@:/_, -](\d{4})-?(\d\d)-?(\d\d))?$`)

// ParseContract reads a name such as FDAX, FDAX@2026-06-19 or DE0008469594@2026-06-19.
func ParseContract(name string) (c Contract, _ error) {
	if match := contractName.FindStringSubmatch(strings.ToUpper(strings.TrimSpace(name))); match != nil {
		c.ISIN = match[1]
		for isin, code := range codes {
			if code == match[1] {
				c.ISIN = isin
			}
		}
		if match[2] != "" {
			c.Expiry = strings.Join(match[2:], "-")
		}
	}
	if _, err := time.Parse(time.DateOnly, c.Expiry); len(c.ISIN) != 12 || c.Expiry != "" && err != nil {
		return Contract{}, fmt.Errorf("%q names no contract of Eurex: write FDAX or a product's ISIN, "+
			"and perhaps the date of an expiry, as in DE0008469594@2026-06-19", name)
	}
	return c, nil
}

// String returns the contract's shortest name.
func (c Contract) String() string {
	name := string(Product([]byte(c.ISIN)))
	if c.Expiry != "" {
		name += "@" + c.Expiry
	}
	return name
}

// Product returns the code of a product if that is known, and otherwise its ISIN.
func Product(isin []byte) []byte {
	if code, known := codes[string(isin)]; known {
		return []byte(code)
	}
	return isin
}

// ISINField is the field in which a row names its product.
const ISINField = "instrumentIdentificationCode"

// ISIN returns the product of a row, or nil if the row names none. Most rows are of
// products that nobody asked for, so it does not parse the rest.
func ISIN(row []byte) []byte {
	_, rest, found := bytes.Cut(row, []byte(ISINField+`"`))
	if !found || row[0] != '{' || row[len(row)-1] != '}' {
		return nil
	}
	for len(rest) > 0 && (rest[0] == ':' || rest[0] == ' ') {
		rest = rest[1:]
	}
	if len(rest) < 14 || rest[0] != '"' || rest[13] != '"' {
		return nil
	}
	return rest[1:13]
}

// NoISIN is why a row is not understood if ISIN returns nil.
const NoISIN = `it is not a whole JSON object with an ISIN in "` + ISINField + `"`

// NotUnderstood says why a row cannot be read, and shows enough of it to tell its layout.
func NotUnderstood(row []byte, why string) string {
	const most = 1000
	shown := strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return unicode.ReplacementChar
		}
		return r
	}, string(row[:min(len(row), most)]))
	if len(row) > most {
		shown += "…"
	}
	return fmt.Sprintf("a row is not understood, since %s; unless the file is damaged, Eurex has changed its layout. The row is %s", why, shown)
}

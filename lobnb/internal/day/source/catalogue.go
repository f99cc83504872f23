package source

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
)

// fromCatalogue reads a day of the catalogue on its own date and clock, unless the options give others.
func fromCatalogue(day datasets.Day) (Origin, error) {
	path, errPath := fetched(day, day.Name)
	var trades string
	if day.Trades != nil && errPath == nil {
		trades, errPath = fetched(*day.Trades, day.Name)
	}
	zone, errZone := time.LoadLocation(day.Zone)
	date, errDate := time.Parse(time.DateOnly, day.Date)
	s := fromReader(day.Name, func(o feed.Options) (*feed.Reader, error) {
		o.Location = cmp.Or(o.Location, zone)
		o.Date = cmp.Or(o.Date, date)
		o.Trades = cmp.Or(o.Trades, trades)
		if day.Symbol != "" {
			o.Symbol, o.AllSymbols = cmp.Or(o.Symbol, day.Symbol), false
		}
		return feed.Open(path, o)
	})
	day.Trades = nil // an address, which has no place in a fingerprint
	s.Paths, s.Hours = []string{path, trades}, day.Hours
	atomicfile.Protect(path, trades)
	s.Fingerprint = func() (string, error) { return fmt.Sprintf("%+v", day), nil }
	return s, cmp.Or(errPath, errZone, errDate)
}

// fetched returns the path of one file of the day of a name. This package links no HTTP client,
// which would slow every cell, so a notebook has another program download it.
func fetched(day datasets.Day, name string) (string, error) {
	path, ok, err := day.Path()
	if err == nil && !ok && cell.InNotebook() {
		fetch := exec.Command("go", "run", "github.com/go-lob/lobnb/datasets/internal/fetch", name)
		fetch.Dir = os.Getenv("GONB_TMP_DIR") // the cell's module, which knows where lobnb is
		fetch.Stderr = os.Stderr              // its progress, or why it failed
		if fetch.Run() == nil {
			path, ok, err = day.Path()
		}
	}
	if err == nil && !ok {
		err = fmt.Errorf(`%s has not been downloaded: run "lobnb fetch %[1]s", or call Fetch of the package datasets/download`, name)
	}
	return path, err
}

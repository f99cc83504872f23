package lobnb

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/janpfeifer/gonb/gonbui"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/feed"
)

// catalogueSource reads a day of the catalogue on its own date and clock, unless
// the options give others.
func catalogueSource(day datasets.Day) (source, error) {
	path, err := fetched(day)
	if err != nil {
		return source{}, err
	}
	info, err := os.Stat(path)
	if err != nil {
		return source{}, err
	}
	zone, err := time.LoadLocation(day.Zone)
	if err != nil {
		return source{}, err
	}
	date, err := time.Parse(time.DateOnly, day.Date)
	if err != nil {
		return source{}, err
	}
	s := fileSource(path, info)
	open, fingerprint := s.open, fmt.Sprintf("%+v", day)
	s.name, s.label, s.hours = day.Name, day.Name, day.Hours
	s.fingerprint = func() (string, error) { return fingerprint, nil }
	s.open = func(o feed.Options) (*feed.Reader, func(), error) {
		o.Location, o.Date = cmp.Or(o.Location, zone), cmp.Or(o.Date, date)
		return open(o)
	}
	return s, nil
}

// fetched returns the path of a day's file. This package links no HTTP client,
// which would slow every cell, so a notebook has the command download it.
func fetched(day datasets.Day) (string, error) {
	path, ok, err := day.Path()
	if err == nil && !ok && gonbui.IsNotebook {
		fetch := exec.Command("go", "run", "github.com/go-lob/lobnb/lobnb/cmd/lobnb", "fetch", day.Name)
		fetch.Stderr = os.Stderr // its progress, or why it failed
		if fetch.Run() == nil {
			path, ok, err = day.Path()
		}
	}
	if err == nil && !ok {
		err = fmt.Errorf(`%s has not been downloaded: run "lobnb fetch %[1]s", or call Fetch of the package datasets/download`, day.Name)
	}
	return path, err
}

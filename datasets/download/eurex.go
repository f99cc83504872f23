package download

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/internal/eurexfile"
	"github.com/go-lob/lobnb/internal/tilde"
)

// EurexTerms is where Deutsche Börse states the terms on which its delayed data may be used.
const EurexTerms = "https://www.mds.deutsche-boerse.com/mds-en/real-time-data/Delayed-data"

// Eurex says what to collect of the books and trades that Deutsche Börse publishes 15 minutes
// late, in two files for each minute. It has not been tried on the real service.
type Eurex struct {
	// AcceptTerms says that the user has read and accepted EurexTerms. Nothing is asked for without it.
	AcceptTerms bool
	// Folder is where the files are kept, under the exchange's own names.
	Folder string
	// Contract is FDAX or a product's ISIN, which keeps all its expiries, or one of those
	// with a date, as in FDAX@2026-06-19. The default is FDAX.
	Contract string
	// Date limits the minutes to one day in Frankfurt, written as 2026-05-26. The word
	// "yesterday" is the last day on offer before today.
	Date string
	// Follow waits for each new minute, until the context ends.
	Follow bool
	// Lenient goes on past rows that do not name their product as expected, and keeps those that mention its ISIN.
	Lenient bool
	// Saved, if set, is given each new file of the book that has rows. An error stops the collecting.
	Saved func(path string) error
}

// Minutes counts what became of the minutes on offer.
type Minutes struct {
	// Fetched are new, and Present were in the folder already.
	Fetched, Present int
	// Missing have a file that had expired or was damaged.
	Missing int
	// Rows is how many rows of the contract were kept, and OtherRows how many of others were not.
	Rows, OtherRows int
}

// Validate reports settings that are wrong whatever is on offer. Collect calls it too.
func (e Eurex) Validate() error {
	if _, err := time.Parse(time.DateOnly, e.Date); err != nil && e.Date != "" && e.Date != "yesterday" {
		return fmt.Errorf("the date %q is neither yesterday nor written as 2026-05-26", e.Date)
	}
	switch _, err := e.contract(); {
	case err != nil:
		return err
	case e.Folder == "":
		return errors.New("no folder was named for the files")
	case e.Follow && e.Date != "":
		return errors.New("following takes every new minute, so it cannot be limited to a date")
	case !e.AcceptTerms:
		return errors.New("the data is Deutsche Börse's, and you must first accept its terms at " + EurexTerms)
	}
	return nil
}

func (e Eurex) contract() (eurexfile.Contract, error) {
	return eurexfile.ParseContract(cmp.Or(e.Contract, "FDAX"))
}

// Collect fetches the minutes that the folder lacks, oldest first and one file at a time, with the retries
// of Fetch and under its LOBNB_MIRROR. Each file appears only when whole, and a minute's trades before its book.
// Progress is written to progress, which may be io.Discard.
func (e Eurex) Collect(ctx context.Context, progress io.Writer) (Minutes, error) {
	const pollEvery = 30 * time.Second
	if err := e.Validate(); err != nil {
		return Minutes{}, err
	}
	e.Folder = tilde.Expand(e.Folder)
	contract, _ := e.contract()
	c := collector{Eurex: e, service: service{progress: progress}, contract: contract, done: map[time.Time]bool{}}
	if err := c.claimFolder(); err != nil {
		return Minutes{}, err
	}
	for round := 0; ; round++ {
		err := c.catchUp(ctx)
		// Once it is under way, a collector that is left alone should outlast a lost connection.
		switch isCutOff := ctx.Err() == nil && errors.As(err, new(unreachable)); {
		case isCutOff && round > 0:
			c.say("%v. It will be tried again.", err)
		case isCutOff:
			return c.Minutes, fmt.Errorf("%w. Check the connection (HTTPS_PROXY names a proxy) and try again, which goes on from here", err)
		case err != nil || !e.Follow:
			return c.Minutes, err
		}
		select {
		case <-ctx.Done():
			return c.Minutes, context.Cause(ctx)
		case <-after(pollEvery):
		}
	}
}

type collector struct {
	Eurex
	Minutes
	service
	contract eurexfile.Contract
	done     map[time.Time]bool // those of the minutes on offer that have been counted
}

// claimFolder notes the contract in the folder. A file's name does not show whose rows
// it kept, so another contract would find its minutes there and get none.
func (c *collector) claimFolder() error {
	path := filepath.Join(c.Folder, ".contract")
	switch old, err := os.ReadFile(path); {
	case errors.Is(err, fs.ErrNotExist):
		if err := os.MkdirAll(c.Folder, 0o777); err != nil {
			return err
		}
		return save(path, []byte(c.contract.String()+"\n"))
	case err != nil:
		return err
	case strings.TrimSpace(string(old)) != c.contract.String():
		return fmt.Errorf("the folder %s is that of %s: choose another for %v", c.Folder, strings.TrimSpace(string(old)), c.contract)
	}
	return nil
}

// catchUp fetches what is on offer now.
func (c *collector) catchUp(ctx context.Context) error {
	books, err := c.list(ctx, eurexfile.Books)
	if err != nil {
		return err
	}
	trades, err := c.list(ctx, eurexfile.Trades)
	if err != nil {
		return err
	}
	minutes, err := c.choose(books, trades)
	if err != nil {
		return err
	}
	maps.DeleteFunc(c.done, func(minute time.Time, _ bool) bool { return books[minute] == "" })
	minutes = slices.DeleteFunc(minutes, func(minute time.Time) bool { return c.done[minute] })
	removeLeftovers(c.Folder)
	for i, minute := range minutes {
		fetched := c.Fetched
		if err := c.fetchMinute(ctx, trades[minute], books[minute]); err != nil {
			return err
		}
		if c.done[minute] = true; c.Fetched > fetched && (c.Fetched%30 == 1 || i == len(minutes)-1) {
			c.say("Fetched %s in Frankfurt, with %d more to go.", minute.In(eurexfile.Zone()).Format("2006-01-02 15:04"), len(minutes)-1-i)
		}
	}
	return nil
}

// now is replaced by tests.
var now = time.Now

// choose returns the minutes that are wanted, in order.
func (c *collector) choose(books, trades map[time.Time]string) ([]time.Time, error) {
	const longestLag = 5 // in minutes, of the trades behind the book
	minutes := slices.SortedFunc(maps.Keys(books), time.Time.Compare)
	if c.Follow {
		// Whoever watches the folder reads a minute once, so its book waits for its trades.
		n := len(minutes)
		for n > 0 && len(minutes)-n < longestLag && trades[minutes[n-1]] == "" {
			n--
		}
		return minutes[:n], nil
	}
	if len(minutes) == 0 {
		return nil, errors.New("the exchange has no minute on offer")
	}
	var dates []string
	for _, minute := range minutes {
		dates = append(dates, eurexfile.Date(minute))
	}
	dates, wanted := slices.Compact(dates), c.Date
	if today, _ := slices.BinarySearch(dates, eurexfile.Date(now())); wanted == "yesterday" && today > 0 {
		wanted = dates[today-1]
	}
	if wanted != "" && !slices.Contains(dates, wanted) {
		return nil, fmt.Errorf("the exchange has no minute of %s on offer, only of %s", wanted, strings.Join(dates, ", "))
	}
	return slices.DeleteFunc(minutes, func(minute time.Time) bool { return wanted != "" && eurexfile.Date(minute) != wanted }), nil
}

// fetchMinute fetches those of a minute's files that are listed, and that the folder lacks.
func (c *collector) fetchMinute(ctx context.Context, trades, book string) error {
	count := &c.Present
	for _, name := range []string{trades, book} {
		path := filepath.Join(c.Folder, name)
		if _, err := os.Stat(path); name == "" || err == nil {
			continue
		}
		var kept extract
		err := c.ask(ctx, "download/"+name, func(file []byte) (err error) {
			kept, err = extractOf(c.contract, file, c.Lenient)
			return err
		})
		if isLost(err) {
			c.say("%v. It is left out.", err)
			count = &c.Missing
			continue
		} else if err != nil {
			return err
		}
		if err := save(path, kept.packed); err != nil {
			return err
		}
		c.Rows, c.OtherRows = c.Rows+kept.rows, c.OtherRows+kept.otherRows
		if count == &c.Present {
			count = &c.Fetched
		}
		if name == book && kept.rows > 0 && c.Saved != nil {
			if err := c.Saved(path); err != nil {
				return err
			}
		}
	}
	*count++
	return nil
}

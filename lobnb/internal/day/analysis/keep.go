package analysis

import (
	"fmt"
	"strings"
	"time"

	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/day/source"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// ownColumns are those that the frame of a day or of some fit has. A kept column gives way to
// all of them, so that it has the same name in every frame.
const ownColumns = `time bid ask mid d_bid d_ask mean sd rv bv spread bid_size ask_size imbalance volume
	r_bid r_ask u_bid u_ask z_bid z_ask status mu lambda p eta1 eta2 error violation log_u_bid log_u_ask`

// keep reads the columns that the settings ask for into a day that has just been made.
func (d *Sampled) keep() error {
	names := d.Settings.Keep
	if len(names) == 0 {
		return nil
	}
	times := generic.Map(d.Samples, func(s book.Sample) time.Time { return s.Time })
	columns, _, err := source.Cached(d.Source, d.Settings.Read, fmt.Sprintf("keep %q", names), func() ([]feed.Column, error) {
		return d.Source.ColumnsAt(d.Settings.Read.Feed, times, names)
	})
	taken := strings.Fields(ownColumns)
	for _, c := range columns {
		kept := tablefile.FromFile(c)
		kept.Name = tablefile.FreeName(c.Name, "_kept", taken)
		if kept.Name != c.Name {
			d.KeptNotes = append(d.KeptNotes, feed.Note{What: fmt.Sprintf("the file's column %q is called %q, since its name is taken", c.Name, kept.Name)})
		}
		taken = append(taken, kept.Name)
		d.Kept = append(d.Kept, kept)
	}
	return err
}

// keptRows returns some rows of the kept columns.
func (d *Sampled) keptRows(rows []int) []series.Series {
	return generic.Map(d.Kept, func(column series.Series) series.Series { return column.Subset(rows) })
}

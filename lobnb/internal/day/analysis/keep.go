package analysis

import (
	"fmt"
	"strings"

	"github.com/go-gota/gota/series"

	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// ownColumns are those that the frame of a day or of some fit has. A kept column gives way to
// all of them, so that it has the same name in every frame.
const ownColumns = `time bid ask mid d_bid d_ask mean sd rv bv spread bid_size ask_size imbalance volume
	r_bid r_ask u_bid u_ask z_bid z_ask status mu lambda p eta1 eta2 error violation log_u_bid log_u_ask`

// nameKept makes series of the kept columns.
func (d *Sampled) nameKept() {
	taken := strings.Fields(ownColumns)
	for _, c := range d.Kept {
		kept := tablefile.FromFile(c)
		kept.Name = tablefile.FreeName(c.Name, "_kept", taken)
		if kept.Name != c.Name {
			d.KeptNotes = append(d.KeptNotes, feed.Note{What: fmt.Sprintf("the file's column %q is called %q, since its name is taken", c.Name, kept.Name)})
		}
		taken = append(taken, kept.Name)
		d.KeptColumns = append(d.KeptColumns, kept)
	}
}

// keptRows returns some rows of the kept columns.
func (d *Sampled) keptRows(rows []int) []series.Series {
	return generic.Map(d.KeptColumns, func(column series.Series) series.Series { return column.Subset(rows) })
}

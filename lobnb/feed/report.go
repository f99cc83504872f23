package feed

import (
	"fmt"
	"slices"
)

// Report tells what a file is, and what was done to read it.
type Report struct {
	// Format is one of Formats.
	Format string
	// Containers lists what the data was packed in, outermost first.
	Containers []string
	// Symbols lists the file's instruments, chosen or not, in sorted order.
	Symbols []string
	// TimeColumn names the column that the times came from, if there are columns.
	TimeColumn string
	// Notes lists everything that was skipped, repaired or doubtful.
	Notes []Note
}

// Note is one kind of thing that was skipped, repaired or doubtful.
type Note struct {
	What  string
	Count int
	// First is the first example: its line or record, and its value.
	First string
}

// String returns the note on one line.
func (n Note) String() string {
	if n.First == "" {
		return fmt.Sprintf("%s: %d", n.What, n.Count)
	}
	return fmt.Sprintf("%s: %d (first: %s)", n.What, n.Count, n.First)
}

// Report returns what is known so far. It is complete once Next has returned
// false.
func (r *Reader) Report() Report {
	report := r.report
	report.Containers = slices.Clone(report.Containers)
	report.Notes = slices.Clone(report.Notes)
	report.Symbols = r.instruments.symbols()
	return report
}

// count adds to a note. It returns the note if it is new, for its example.
func (r *Reader) count(what string) *Note {
	notes := r.report.Notes
	for i := range notes {
		if notes[i].What == what {
			notes[i].Count++
			return nil
		}
	}
	r.report.Notes = append(notes, Note{What: what, Count: 1})
	return &r.report.Notes[len(notes)]
}

// note counts something at the current place. example may be nil, and is called
// only the first time.
func (r *Reader) note(what string, example func() string) {
	if n := r.count(what); n != nil {
		if n.First = r.place(); example != nil {
			n.First += ", " + example()
		}
	}
}

// remark notes something about the whole file.
func (r *Reader) remark(what, example string) {
	if n := r.count(what); n != nil {
		n.First = example
	}
}

package main

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// say writes a line to standard error, even under --quiet.
func (in *invocation) say(format string, args ...any) {
	_, _ = fmt.Fprintf(in.stderr, format+"\n", args...)
}

// log returns the place for messages that are not errors.
func (in *invocation) log() io.Writer {
	if in.given("quiet") {
		return io.Discard
	}
	return in.stderr
}

// inform writes a line to standard error, unless --quiet was given.
func (in *invocation) inform(format string, args ...any) {
	_, _ = fmt.Fprintf(in.log(), format+"\n", args...)
}

// summarise says in a sentence what a result shows.
func (in *invocation) summarise(result any) {
	in.remarks.Summary = fmt.Sprint(result)
	in.inform("%s", in.remarks.Summary)
}

// note and warn keep their text only for JSON, since a long study may have no end of it.
func (in *invocation) note(text string) {
	if in.wantsJSON() {
		in.remarks.Notes = append(in.remarks.Notes, text)
	}
	in.inform("lobnb: note: %s", text)
}

func (in *invocation) warn(text string) {
	if in.wantsJSON() {
		in.remarks.Warnings = append(in.remarks.Warnings, text)
	}
	in.inform("lobnb: warning: %s", text)
}

// printNotes makes sure that nothing is skipped or repaired unseen.
func (in *invocation) printNotes(notes []feed.Note) {
	for _, note := range notes {
		if !note.DoubtsFills { // Those come as warnings.
			in.note(note.String())
		}
	}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// outFile returns the file that --out names, or "" if the result goes to standard output.
func (in *invocation) outFile() string {
	if in.values["out"] == "-" || in.command.flag("out").argument == "DIR" {
		return ""
	}
	return in.values["out"]
}

func (in *invocation) wantsJSON() bool { return in.given("json") || tablefile.IsJSON(in.outFile()) }

// destination is outFile, with an error if the result must not be saved there.
func (in *invocation) destination() (string, error) {
	path := in.outFile()
	if path == "" {
		return "", nil
	}
	if in.given("json") && !tablefile.IsJSON(path) {
		return "", usagef("with --json, the name of the output must end in .json, and %s does not", path)
	}
	for _, name := range append([]string{in.operand, in.values["trades"]}, in.operands...) {
		if name == "-" {
			name = os.Stdin.Name() // the shell may have connected it to a file
		}
		files, _ := feed.Files(name) // an input that cannot be listed fails when it is opened
		atomicfile.Protect(files...)
	}
	if err := atomicfile.CheckNotInput(path); err != nil {
		return "", usagef("%w; choose another name", err)
	}
	return path, nil
}

// write sends what fill writes to the destination.
func (in *invocation) write(fill func(io.Writer) error) error {
	path, err := in.destination()
	switch {
	case err != nil:
		return err
	case path == "":
		return fill(in.stdout)
	case tablefile.IsParquet(path):
		return usagef("this output is text, and cannot be saved as Parquet")
	}
	return atomicfile.Write(path, fill)
}

// writeTable sends the table that fill writes to the destination, with all that the command has to say about it.
func (in *invocation) writeTable(fill func(*tablefile.Writer) error) error {
	path, err := in.destination()
	if err == nil && path != "" {
		err = tablefile.CheckName(path)
	}
	if err != nil {
		return err
	}
	write := func(w io.Writer) error {
		out := tablefile.NewWriter(w, path)
		if in.wantsJSON() {
			out = tablefile.NewWriter(w, ".json")
		}
		if err := fill(out); err != nil {
			return err
		}
		remarks := in.remarks
		remarks.Warnings = slices.Concat(remarks.Warnings, in.warnings)
		return out.Close(remarks)
	}
	if path == "" {
		return write(in.stdout)
	}
	return atomicfile.Write(path, write)
}

func (in *invocation) writeFrame(frame dataframe.DataFrame) error {
	return in.writeTable(func(out *tablefile.Writer) error { return out.WriteFrame(frame) })
}

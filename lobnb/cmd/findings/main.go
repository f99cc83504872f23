// Command findings prints the table of docs/findings.md, in Markdown, with a
// column for each order-book file that it is given.
package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	if len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "Usage: go run ./lobnb/cmd/findings FILE...")
		os.Exit(2)
	}
	if err := writeTable(os.Stdout, os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "findings:", err)
		os.Exit(1)
	}
}

func writeTable(w io.Writer, files []string) error {
	rows := [][]string{{""}, slices.Repeat([]string{"---"}, 1+len(files))}
	for _, file := range files {
		column, err := study(file)
		if err != nil {
			return err
		}
		name, _, _ := strings.Cut(filepath.Base(file), ".")
		rows[0] = append(rows[0], strings.NewReplacer("_", " ", "|", `\|`, "<", "&lt;").Replace(name))
		for i, cell := range column {
			if 2+i == len(rows) {
				rows = append(rows, []string{cell.label})
			}
			rows[2+i] = append(rows[2+i], cell.text)
		}
	}
	for _, row := range rows {
		if _, err := fmt.Fprintln(w, "|", strings.Join(row, " | "), "|"); err != nil {
			return err
		}
	}
	return nil
}

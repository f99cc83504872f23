package display

import (
	"fmt"
	"os"

	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
)

// Note says something that the user may not expect, such as a guess. Outside a notebook it
// keeps off standard output, which may be a table on its way to a file.
func Note(format string, args ...any) {
	text := "Note: " + fmt.Sprintf(format, args...) + "."
	switch {
	case !cell.InNotebook():
		fmt.Fprintln(os.Stderr, text)
	case placeOfVar() != "":
		cell.Once(text)
	default:
		_ = Show(text) // text cannot fail
	}
}

// Package cell sends output to the notebook cell that the program runs in.
package cell

import (
	"encoding/gob"
	"html"
	"os"
	"strings"

	"github.com/janpfeifer/gonb/gonbui"
	"github.com/janpfeifer/gonb/gonbui/protocol"
)

// InNotebook reports whether the program is a notebook's cell.
func InNotebook() bool { return gonbui.IsNotebook }

// Watched reports whether the program is a cell that somebody may be looking
// at, and not one that the notebook runner executes.
func Watched() bool { return gonbui.IsNotebook && os.Getenv("LOBNB_HEADLESS") == "" }

// DPI is how many of a browser's pixels make an inch.
const DPI = 96

// Output is one thing to show, in the forms that it has. Jupyter takes the first
// of HTML, PNG and Text that it can.
type Output struct {
	HTML  string
	PNG   []byte
	Width int // of the PNG, in the browser's pixels
	Text  string
	// ID, if set, makes the output replace the last one with the same ID.
	ID string
}

// Send shows the output. It waits for the kernel, which drops what is under way
// when the cell ends.
func (o Output) Send() {
	d := &protocol.DisplayData{Data: map[protocol.MIMEType]any{protocol.MIMETextPlain: o.Text}, DisplayID: o.ID}
	if o.HTML != "" {
		d.Data[protocol.MIMETextHTML] = o.HTML
	}
	if o.PNG != nil {
		gob.Register(map[string]any{})
		d.Data[protocol.MIMEImagePNG] = o.PNG
		d.Metadata = map[string]any{string(protocol.MIMEImagePNG): map[string]any{"width": o.Width}}
	}
	gonbui.SendData(d)
	gonbui.Sync()
}

// Escape returns HTML that shows text as it is. It also keeps Jupyter from
// setting what stands between dollar signs as TeX.
func Escape(text string) string {
	return strings.ReplaceAll(html.EscapeString(text), "$", "<span>$</span>")
}

package lobnb

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
	"github.com/janpfeifer/gonb/gonbui"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/cell"
)

// Must returns v, or stops the program if err is not nil. In a notebook it
// prints the error as a sentence and fails the cell; elsewhere it panics.
func Must[T any](v T, err error) T {
	if err != nil {
		stop(err)
	}
	return v
}

func stop(err error) {
	if !gonbui.IsNotebook {
		panic(err)
	}
	fmt.Fprintln(os.Stderr, "lobnb:", err)
	gonbui.Sync()
	os.Exit(1)
}

// Show displays each item in turn: a dataframe, series or Table as a table, a
// chart.Figure or plot.Plot as a picture, a Day, Fit or Smile as its summary,
// and anything else as text. Outside a notebook it prints tables and text, and
// saves each picture to a temporary file whose path it prints. An item that is
// an error or cannot be drawn stops the program, as in Must.
//
// In JupyterLab a figure of long time series can be zoomed and pointed at.
func Show(items ...any) {
	for _, item := range items {
		if err := show(item); err != nil {
			stop(err)
		}
	}
}

// Showf shows formatted text as a paragraph.
func Showf(format string, args ...any) { Show(fmt.Sprintf(format, args...)) }

// Check shows a claim as confirmed, or stops the program, as in Must, if it does
// not hold. It makes a notebook a test of what it says.
func Check(holds bool, claim string) {
	if !holds {
		stop(fmt.Errorf("this should hold, and does not: %s", claim))
	}
	Show("✓ " + claim)
}

// summarized is a result that shows as a few other items.
type summarized interface{ summary() []any }

func show(item any) error {
	switch v := item.(type) {
	case nil:
	case error:
		return v
	case dataframe.DataFrame:
		if v.Err != nil {
			return frameError(v)
		}
		g := newGrid(v)
		showText(g.html(), g.text())
	case series.Series:
		return show(dataframe.New(v))
	case *chart.Figure:
		return showFigure(v)
	case *plot.Plot:
		return showFigure(&chart.Figure{Plot: v, Width: 7.5 * vg.Inch, Height: 4 * vg.Inch})
	case summarized:
		Show(v.summary()...)
	case interface{ Frame() dataframe.DataFrame }:
		return show(v.Frame())
	default:
		text := fmt.Sprint(v)
		if strings.Contains(text, "\n") {
			showText("<pre>"+cell.Escape(text)+"</pre>", text)
		} else {
			showText("<p>"+cell.Escape(text)+"</p>", text)
		}
	}
	return nil
}

func showText(html, plain string) {
	if gonbui.IsNotebook {
		cell.Output{HTML: html, Text: plain}.Send()
		return
	}
	fmt.Println(plain)
}

func showFigure(f *chart.Figure) error {
	png, zoomable, err := f.Render()
	if err != nil {
		return err
	}
	if gonbui.IsNotebook {
		cell.Output{HTML: zoomable, PNG: png, Width: int(f.Width.Dots(cell.DPI)), Text: f.String()}.Send()
		return nil
	}
	file, err := os.CreateTemp("", "lobnb-*.png")
	if err != nil {
		return err
	}
	_, err = file.Write(png)
	if err = errors.Join(err, file.Close()); err == nil {
		fmt.Printf("%v: saved as %s\n", f, file.Name())
	}
	return err
}

// Package display shows tables, figures and text: in a notebook's cell, or else on standard output.
package display

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/go-gota/gota/dataframe"
	"github.com/go-gota/gota/series"
	"github.com/janpfeifer/gonb/gonbui"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

// Stop ends the program. In a notebook it prints the error and fails the cell, and elsewhere it panics.
func Stop(err error) {
	if !gonbui.IsNotebook {
		panic(err)
	}
	fmt.Fprintln(os.Stderr, "lobnb:", err)
	if place := placeOfVar(); place != "" {
		// The kernel reads this line to name the top-level variable: see tools/gonb/exit.go.
		fmt.Fprintln(os.Stderr, "  in the var at", place)
	}
	gonbui.Sync()
	os.Exit(1)
}

// placeOfVar returns the file and line of the top-level variable that is being computed, or "" if none is.
func placeOfVar() string {
	callers := make([]uintptr, 200)
	frames := runtime.CallersFrames(callers[:runtime.Callers(0, callers)])
	for frame, more := frames.Next(); more; frame, more = frames.Next() {
		if frame.Function == "main.init" {
			return fmt.Sprintf("%s:%d", frame.File, frame.Line)
		}
	}
	return ""
}

// Show displays a table, a figure or, as text, anything else. An item that is an
// error is returned instead.
func Show(item any) error {
	switch v := item.(type) {
	case nil:
	case error:
		return v
	case dataframe.DataFrame:
		if err := tablefile.Err(v); err != nil {
			return err
		}
		g := newGrid(v)
		showText(g.html(), g.text())
	case series.Series:
		return Show(dataframe.New(v))
	case *chart.Figure:
		return showFigure(v)
	case *plot.Plot:
		return showFigure(&chart.Figure{Plot: v, Width: 7.5 * vg.Inch, Height: 4 * vg.Inch})
	case interface{ Frame() dataframe.DataFrame }:
		if generic.IsNil(v) {
			return fmt.Errorf("the %T is nil, so there is nothing to show", v)
		}
		return Show(v.Frame())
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
	err = errors.Join(err, file.Close())
	if err == nil {
		fmt.Printf("%v: saved as %s\n", f, file.Name())
	}
	return err
}

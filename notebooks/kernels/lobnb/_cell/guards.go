package main

import (
	lobnbFmt "fmt"
	lobnbOS "os"
	lobnbReflect "reflect"
	lobnbRuntime "runtime"
	lobnbStrings "strings"
	lobnbSync "sync"
)

var lobnbSaid lobnbSync.Map

// lobnbDropped takes the results of a call that stands alone, and tells of its error. The cell
// goes on, as it would in Go. A call in a loop tells only of its first.
func lobnbDropped(name string) func(...interface{}) {
	return func(results ...interface{}) {
		var err interface{}
		for _, err = range results { // A cell may have a len of its own.
		}
		if err != nil {
			_, file, line, _ := lobnbRuntime.Caller(1)
			if _, said := lobnbSaid.LoadOrStore(line, nil); !said {
				lobnbFmt.Fprintf(lobnbOS.Stderr, "%s failed, and the cell went on: %v\n  at %s:%d\n", name, err, file, line)
			}
		}
	}
}

// lobnbSound returns a dataframe, unless it holds an error. Naming its type would link gota into every cell.
func lobnbSound[Frame interface{}](frame Frame) Frame {
	if err := lobnbReflect.ValueOf(frame).FieldByName("Err"); !err.IsNil() {
		panic(lobnbFmt.Sprint("the dataframe holds an error: ", err))
	}
	return frame
}

type lobnbFrame[Series interface{}] interface {
	Names() []string
	Col(string) Series
}

// lobnbColumns has a Col that refuses an unknown name. That of gota returns a series that panics later.
type lobnbColumns[Series interface{}] struct{ frame lobnbFrame[Series] }

func lobnbColumnsOf[Series interface{}](frame lobnbFrame[Series]) lobnbColumns[Series] {
	return lobnbColumns[Series]{frame}
}

func (c lobnbColumns[Series]) Col(name string) Series {
	names := c.frame.Names()
	for _, known := range names {
		if known == name {
			return c.frame.Col(name)
		}
	}
	// The kernel reads this, and adds the nearest name: see tools/gonb/exit.go.
	panic(lobnbFmt.Sprintf("there is no column %q; the frame has %s", name, lobnbStrings.Join(names, ", ")))
}

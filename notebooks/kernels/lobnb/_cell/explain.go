// The kernel's go command adds these files to each cell, and tools/gonb/guards.go puts
// in the calls. The names are odd so that they cannot clash with the user's.
package main

import (
	lobnbFmt "fmt"
	lobnbOS "os"
	lobnbRuntime "runtime"
	lobnbStrings "strings"
)

// lobnbAdvice goes by the text of a panic, and of where it came from. The first that fits is given.
var lobnbAdvice = [][2]string{
	{"out of range", "Check the length first: the last index is one less than it."},
	{"gota/: invalid memory", "A column is unknown, or its frame holds an error. The Err of the series or the frame says which."},
	{"nil pointer dereference", "A value is nil. If its function also returned an error, wrap the call in lobnb.Must to see why."},
	{"nil map", "Make the map before you fill it."},
	{"divide by zero", "Check the divisor first."},
	{"empty list", "Check that the slice is not empty first."},
	{"length mismatch", "Pass slices of the same length."},
}

// lobnbExplain turns a panic into a sentence, and the place in the cell.
func lobnbExplain() {
	if lobnbOS.Getenv("GOTRACEBACK") != "" {
		return
	}
	cause := recover()
	if cause == nil {
		return
	}
	// The innermost line of the user's own, and what that line called.
	var frame lobnbRuntime.Frame
	callers, called, library := [200]uintptr{}, "", ""
	frames := lobnbRuntime.CallersFrames(callers[:lobnbRuntime.Callers(2, callers[:])])
	for more := true; more; {
		frame, more = frames.Next()
		switch name := frame.Function; {
		case lobnbStrings.HasPrefix(name, "runtime."), lobnbStrings.HasPrefix(name, "main.lobnb"):
		case lobnbStrings.HasPrefix(name, "main."):
			more = false
		default:
			last := lobnbStrings.LastIndex(name, "/")
			called = " in " + name[last+1:]
			if library == "" {
				library = name[:last+1]
			}
		}
	}
	message, advice := lobnbStrings.TrimPrefix(lobnbFmt.Sprint(cause), "runtime error: "), ""
	for _, a := range lobnbAdvice {
		if advice == "" && lobnbStrings.Contains(library+": "+message, a[0]) {
			advice = a[1] + "\n"
		}
	}
	// GoNB puts the cell and its line before the file's name.
	lobnbFmt.Fprintf(lobnbOS.Stderr, "The cell stopped%s: %s.\n%s  at %s:%d\n  (%%env GOTRACEBACK single gives the full trace.)\n",
		called, message, advice, frame.File, frame.Line)
	lobnbOS.Exit(1)
}

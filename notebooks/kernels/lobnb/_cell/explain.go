// The kernel's go command adds this file to each cell, and defers lobnbExplain in
// its main. The names are odd so that they cannot clash with the user's.
package main

import (
	lobnbFmt "fmt"
	lobnbOS "os"
	lobnbRuntime "runtime"
	lobnbStrings "strings"
)

var lobnbAdvice = [][2]string{
	{"out of range", "Check the length first: the last index is one less than it."},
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
	callers, called := [200]uintptr{}, ""
	frames := lobnbRuntime.CallersFrames(callers[:lobnbRuntime.Callers(2, callers[:])])
	for more := true; more; {
		if frame, more = frames.Next(); lobnbStrings.HasPrefix(frame.Function, "main.") {
			break
		}
		if !lobnbStrings.HasPrefix(frame.Function, "runtime.") {
			called = " in " + frame.Function[lobnbStrings.LastIndex(frame.Function, "/")+1:]
		}
	}
	message, advice := lobnbStrings.TrimPrefix(lobnbFmt.Sprint(cause), "runtime error: "), "Check the values on that line."
	for _, a := range lobnbAdvice {
		if lobnbStrings.Contains(message, a[0]) {
			advice = a[1]
		}
	}
	// GoNB puts the cell and its line before the file's name.
	lobnbFmt.Fprintf(lobnbOS.Stderr, "The cell stopped%s: %s.\n%s\n  at %s:%d\n  (%%env GOTRACEBACK single gives the full trace.)\n",
		called, message, advice, frame.File, frame.Line)
	lobnbOS.Exit(1)
}

package main

import (
	"fmt"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/go-lob/lobnb/lobnb/internal/study"
)

// studyLog tells each file's problems as they come. A terminal has a live line
// of progress, and a log gets one every ten seconds in its place.
func (in *invocation) studyLog() func(study.Progress) {
	info, err := os.Stderr.Stat()
	terminal, told := err == nil && info.Mode()&os.ModeCharDevice != 0, time.Now()
	return func(p study.Progress) {
		if p.File != nil {
			in.tellProblems(*p.File)
		}
		if !terminal && time.Since(told) > 10*time.Second || p.FilesDone == p.Files {
			in.say("Looked at %v.", p)
			told = time.Now()
		}
	}
}

func (in *invocation) tellProblems(file study.File) {
	// A file's text could drive a terminal with control characters.
	say := func(text string) { in.say("lobnb: %s", strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ")) }
	if file.Error != "" {
		say(file.Error)
	}
	for _, note := range file.Notes {
		say(fmt.Sprintf("note: %s: %s", file.Source, note))
	}
	for _, day := range file.Days {
		where := file.Source + ": " + strings.TrimSpace(day.Symbol+" "+day.Date)
		if day.Problem != "" {
			say(fmt.Sprintf("note: %s: %s", where, day.Problem))
		}
		for _, warning := range day.Warnings {
			say(fmt.Sprintf("warning: %s: %s", strings.TrimSuffix(where, ": "), warning))
		}
	}
}

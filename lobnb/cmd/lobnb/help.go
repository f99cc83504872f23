package main

import (
	"fmt"
	"strings"
)

const aboutFiles = `FILE is an order-book file, compressed or not, in any format of docs/formats.md.
"-" is standard input, "synthetic" or "synthetic:7" is a simulated day, and a name that
"lobnb fetch" lists is a real day, which is downloaded once.`

func overview() string {
	var b strings.Builder
	b.WriteString("lobnb reads price dynamics off a limit order book, after Langnau and Punchev (2011).\n\nUsage: lobnb COMMAND [flags] [FILE]\n\n")
	for _, c := range commands {
		fmt.Fprintf(&b, "  %-10s %s\n", c.name, c.summary)
	}
	b.WriteString("\n" + aboutFiles + `

Example:
  lobnb simulate --seed 1 > day.csv
  lobnb fit --model dejd day.csv > fit.csv

Run "lobnb help COMMAND" for a command's flags and columns.`)
	return b.String()
}

func (c command) help() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Usage: %s\n\n%s\n", strings.TrimSpace("lobnb "+c.name+" [flags] "+c.operand), c.details)
	if c.operand == "FILE" {
		b.WriteString("\n" + aboutFiles + "\n")
	}
	b.WriteString("\nFlags:\n")
	for _, f := range c.flags {
		fmt.Fprintf(&b, "  --%-21s %s\n", f.name+" "+f.argument, f.help)
	}
	b.WriteString("\nExamples:\n  " + strings.Join(c.examples, "\n  "))
	return b.String()
}

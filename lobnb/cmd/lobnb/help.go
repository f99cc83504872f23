package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const aboutFiles = `FILE is an order-book file, compressed or not, in any format of docs/reference/formats.md.
Several files, a folder or a quoted pattern are read as one series, in order of
time. These names also work in place of a file:
  -             standard input
  synthetic     a simulated day; synthetic:7 is another, made from the seed 7
  equilibrium   a simulated day with every order, whose impatience rate is 1
  NAME          a real day that "lobnb fetch" lists, which is downloaded once
`

func overview() string {
	var b strings.Builder
	b.WriteString("lobnb reads price dynamics off a limit order book, after Langnau and Punchev\n(2011).\n\n")
	b.WriteString("Usage: lobnb COMMAND [flags] [FILE]\n\n")
	for _, c := range commands {
		fmt.Fprintf(&b, "  %-11s %s\n", c.name, c.summary)
	}
	b.WriteString("\n" + aboutFiles + `
Examples:
  lobnb check synthetic
  lobnb fit --model dejd synthetic -o fit.csv

Run "lobnb help COMMAND" for a command's flags and columns, and "lobnb --version"
for the version. The manual is docs/manual/command.md.`)
	return b.String()
}

func (c command) help() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Usage: %s\n", strings.TrimSpace("lobnb "+c.name+" [flags] "+c.operand))
	for paragraph := range strings.SplitSeq(c.details, "\n\n") {
		b.WriteString("\n" + wrap("", paragraph))
	}
	if c.operand == "FILE" {
		b.WriteString("\n" + aboutFiles)
	}
	var own, reading, sampling strings.Builder
	for _, f := range c.flags {
		switch {
		case slices.Contains(readFlags, f):
			reading.WriteString(f.usage())
		case slices.Contains(sampleFlags, f):
			sampling.WriteString(f.usage())
		default:
			own.WriteString(f.usage())
		}
	}
	b.WriteString(section("Flags", own.String()))
	b.WriteString(section("Flags for reading the file", reading.String()))
	b.WriteString(section("Flags for sampling the book", sampling.String()))
	b.WriteString(section("Examples", "  "+strings.Join(c.examples, "\n  ")))
	return b.String()
}

// usage returns a flag's lines of help. Choices that are too many to stand beside its name follow the text.
func (f flagSpec) usage() string {
	const longestArgument = 12
	name, argument, text := "--"+f.name, f.argument, f.help
	if short := shortNames[f.name]; short != "" {
		name += " or -" + short
	}
	if len(argument) > longestArgument && f.choices() != nil {
		argument = "NAME"
		if f.takesSeveral() {
			argument = "NAME,…"
		}
		text += "; choose from " + strings.Join(f.choices(), ", ")
	}
	return wrap(fmt.Sprintf("  %-22s ", name+" "+argument), text)
}

// section returns lines under a heading, or nothing if there are none.
func section(heading, lines string) string {
	if lines == "" {
		return ""
	}
	return "\n" + heading + ":\n" + lines
}

// wrap returns a label and then text, in lines that fit a standard terminal and start below the text's first word.
func wrap(label, text string) string {
	const width = 80
	indent := utf8.RuneCountInString(label)
	var b strings.Builder
	b.WriteString(label)
	column := indent
	for i, word := range strings.Fields(printable(text)) {
		length := utf8.RuneCountInString(word)
		if i > 0 && column+1+length > width {
			b.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if i > 0 {
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += length
	}
	return b.String() + "\n"
}

// printable replaces the control characters with which a file's text could drive a terminal.
func printable(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsControl), " ")
}

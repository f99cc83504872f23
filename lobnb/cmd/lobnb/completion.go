package main

import (
	"embed"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/datasets"
)

// The scripts know nothing of the commands. They run "lobnb __complete WORD…" at each press of
// Tab, so a saved script stays right when lobnb changes.
//
//go:embed completion
var scripts embed.FS

var shells = []string{"bash", "zsh", "fish"}

var completionCommand = command{
	name: "completion", operand: "SHELL", choices: shells,
	summary: "print a script that makes Tab complete these commands",
	details: `Prints a script for bash, zsh or fish. Once your shell has read it, Tab completes lobnb's
commands, their flags and values, and the names of days and files.

For fish, run the first example below once. The second goes in ~/.bashrc, and the third in
~/.zshrc, after compinit.`,
	examples: []string{
		"lobnb completion fish -o ~/.config/fish/completions/lobnb.fish",
		`eval "$(lobnb completion bash)"`,
		`eval "$(lobnb completion zsh)"`,
	},
	flags: []flagSpec{outTextFlag, quietFlag},
	run: func(in *invocation) error {
		script, err := scripts.ReadFile("completion/lobnb." + in.operand)
		if err != nil {
			return usagef("there is no script for %q; use one of %s", in.operand, strings.Join(shells, ", "))
		}
		return in.write(func(w io.Writer) error {
			_, err := w.Write(script)
			return err
		})
	},
}

func (c command) takesFiles() bool { return strings.HasPrefix(c.operand, "FILE") }

// operandChoices returns the words, other than names of files, that a command's operand may be.
func (c command) operandChoices() []string {
	if c.takesFiles() {
		return append([]string{"synthetic", "equilibrium"}, datasets.Names()...)
	}
	return c.choices
}

// completions are the ways to finish a word.
type completions struct {
	typed string
	lines []string // each a whole word, a tab and perhaps a description
	files bool     // the shell should offer the names of files too
}

// String returns what the scripts read: a line that says "files" or "words", and then the other lines.
func (found completions) String() string {
	kind := "words\n"
	if found.files {
		kind = "files\n"
	}
	return kind + strings.Join(found.lines, "")
}

// complete returns the ways to finish the last of the words after "lobnb", which may be empty.
func complete(words []string) completions {
	if len(words) == 0 {
		return completions{}
	}
	before, typed := words[:len(words)-1], words[len(words)-1]
	found := completions{typed: typed}
	if len(before) == 0 || slices.Equal(before, []string{"help"}) {
		for _, c := range commands {
			found.offer(c.name, c.summary)
		}
		if len(before) == 0 {
			found.offer("help", "describe a command")
			found.offer("--help", "list the commands")
			found.offer("--version", "print the version")
		}
		return found
	}
	c, _ := commandNamed(before[0])
	flagOf := func(word string) flagSpec {
		if !strings.HasPrefix(word, "-") {
			return flagSpec{}
		}
		return c.flag(strings.TrimLeft(word, "-"))
	}
	previous := flagOf(before[len(before)-1])
	name, value, hasValue := strings.Cut(typed, "=")
	switch {
	case previous.argument != "":
		found.offerValues(previous, "", typed)
	case hasValue && flagOf(name).argument != "":
		found.offerValues(flagOf(name), name+"=", value)
	case c.operand == "" || strings.HasPrefix(typed, "-") && !slices.Contains(before, "--"):
		found.offerFlags(c)
	default:
		found.files = c.takesFiles()
		for _, choice := range c.operandChoices() {
			day, _ := datasets.Find(choice)
			found.offer(choice, day.Description)
		}
	}
	return found
}

// offer adds a word if it starts with what was typed.
func (found *completions) offer(word, description string) {
	if strings.HasPrefix(word, found.typed) {
		found.lines = append(found.lines, fmt.Sprintf("%s\t%s\n", word, description))
	}
}

func (found *completions) offerFlags(c command) {
	dashes := "--"
	if len(found.typed) > 1 && !strings.HasPrefix(found.typed, "--") {
		dashes = "-"
	}
	for _, f := range c.flags {
		found.offer(dashes+f.name, f.help)
	}
	found.offer(dashes+"help", "describe this command")
}

// offerValues finishes a flag's value, which follows a prefix such as "--model=".
func (found *completions) offerValues(f flagSpec, prefix, value string) {
	found.files = f.argument == "FILE" || f.argument == "DIR"
	if f.takesSeveral() {
		prefix += value[:strings.LastIndex(value, ",")+1]
	}
	for _, choice := range f.choices() {
		found.offer(prefix+choice, "")
	}
}

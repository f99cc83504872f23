package main

import (
	"cmp"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

// completeRequest is the first word with which the scripts ask lobnb how to finish a line. Those
// that were saved from release 9b1f050 use cobra's own word, and expect the answer in another form.
const completeRequest = "__finish"

// plainBash stands in for the package bash-completion, which cobra's script would otherwise need.
const plainBash = `
__lobnb_init_completion() {
    read -ra words <<<"${COMP_LINE:0:COMP_POINT}x" # the x keeps an empty last word
    cword=$((${#words[@]} - 1)) cur=${words[cword]%x} words[cword]=$cur
}
`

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
		var script strings.Builder // which cannot fail
		switch in.operand {
		case "bash":
			_ = in.root.GenBashCompletionV2(&script, true)
			script.WriteString(plainBash)
		case "zsh":
			_ = in.root.GenZshCompletion(&script)
		case "fish":
			_ = in.root.GenFishCompletion(&script, true)
		default:
			return usagef("there is no script for %q; use one of %s", in.operand, strings.Join(shells, ", "))
		}
		return in.write(func(w io.Writer) error {
			_, err := io.WriteString(w, strings.ReplaceAll(script.String(), " "+cobra.ShellCompRequestCmd+" ", " "+completeRequest+" "))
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

func (c command) completeOperand(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	var words []string
	// The scripts offer files only if they get no words, so a file that fits comes before a day's name.
	if files, _ := filepath.Glob(typed + "*"); len(files) == 0 || !c.takesFiles() {
		for _, choice := range c.operandChoices() {
			day, _ := datasets.Find(choice)
			words = append(words, cobra.CompletionWithDesc(choice, day.Description))
		}
	}
	return offer(words, typed, c.takesFiles())
}

func (f flagSpec) completeValue(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	words := f.choices()
	if f.takesSeveral() {
		words = generic.Map(words, func(word string) string { return typed[:strings.LastIndex(typed, ",")+1] + word })
	}
	return offer(words, typed, f.takesPath())
}

// offer returns the words that start with what was typed, and tells the shell whether files would do.
func offer(words []string, typed string, files bool) ([]string, cobra.ShellCompDirective) {
	words = slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !strings.HasPrefix(word, typed) })
	if files {
		return words, cobra.ShellCompDirectiveDefault
	}
	return words, cobra.ShellCompDirectiveNoFileComp
}

// complete answers a script's request for the ways to finish the last of some words.
func (in *invocation) complete(request string, words []string) error {
	if len(words) == 0 {
		words = []string{""}
	}
	last := len(words) - 1
	var answer strings.Builder
	in.root.SetOut(&answer)
	in.root.SetErr(io.Discard)
	in.root.SetArgs(slices.Concat([]string{cobra.ShellCompRequestCmd}, commandNamed(words[0]).respell(words[:last]), words[last:]))
	err := in.root.Execute()
	text := answer.String()
	if request != completeRequest {
		text = inFirstForm(text, words[last])
	}
	_, errWrite := io.WriteString(in.stdout, text)
	return cmp.Or(err, errWrite)
}

// inFirstForm turns cobra's answer, whose last line says whether files would do, into that of
// release 9b1f050: a line that says "files" or "words", and then whole words such as --model=dejd.
func inFirstForm(answer, typed string) string {
	text, flag := "words\n", typed[:strings.Index(typed, "=")+1]
	for line := range strings.Lines(answer) {
		if line == ":0\n" {
			text = "files" + strings.TrimPrefix(text, "words")
		} else if line[0] != ':' {
			text += flag + line
		}
	}
	return text
}

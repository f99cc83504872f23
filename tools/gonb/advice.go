// Package goexec is GoNB's, and edit.sh adds the files of this folder to it. They explain the mistakes
// that come of a cell being a program of its own, which is built from all the declarations so far.
package goexec

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// adviser is the kernel's only one. Cells run one at a time.
var adviser cellAdviser

type cellAdviser struct {
	statements string // what stood below %% in all the cells that have run
	trace
}

// start is told the main function of each cell that is about to run.
func (a *cellAdviser) start(main string) {
	*a = cellAdviser{statements: a.statements + main}
}

const (
	// framed matches the types whose method Frame gives a dataframe.
	framed       = `(?:\*?frame\.Query|\*lobnb\.\w+|lobnb\.Report)`
	importAdvice = "If that is a package, check the spelling after the dot, and add this line above %%: " + `import "github.com/go-lob/lobnb/lobnb`
)

var compilerAdvice = []struct{ message, advice string }{
	{`expected declaration, found`, "Statements, such as x := 1, go below a line with only %%. " +
		"Above that line, write var x = 1, and later cells can use x too."},
	{`expected (type|'='), found ':='`, "After var, write = and not :=."},
	{`declared and not used: (\w+)`, "Go refuses a variable that nothing uses, and one below %% ends with its cell. " +
		"Use $1 here, or keep it for later cells with var $1 = … above %%."},
	{`1 variable but (.+) returns 2 values`, "If the second value is an error, write lobnb.Must($1(…))."},
	{`multiple-value (.+) \(value of type \([^,]+, error\)\)`, "That call returns an error beside its value, so write lobnb.Must($1)."},
	{`too many arguments in call to .*\n\s*have \([^,]+, error\)`, "The inner call returns an error beside its value, so wrap it in lobnb.Must."},
	{`illegal rune literal|more than one character in rune literal`, `In Go, text goes in double quotes, as in Where("side == 'buy'").`},
	{`type frame\.Query has no field or method`, "A chain has the steps With, Select, Where, DropMissing, By, Summarize, Sort, Head, Tail, Correlations " +
		"and Regress, and can end in Plot, Value, Save or Frame."},
	// If Must has an "unknown type", the fault is within its argument.
	{`not enough arguments in call to lobnb\.Must\n\s*have \((?:[^u]|ui)`, "Take that lobnb.Must away: it is only for a call that returns both a value and an error. " +
		"For an error alone, as from Save, use lobnb.Show."},
	{`2 variables but lobnb\.Must returns`, "lobnb.Must deals with the error, so keep only the first variable."},
	{`(\w+) refers to itself|initialization cycle for (\w+)`, "A var cannot be made from its own old value, since only its last declaration is kept. " +
		"Give the new value a new name, as in var $1${2}2 = …"},
	{`cannot use (.+) \(\w+ of (?:\w+ )?type ` + framed + `\) as \S*DataFrame value`, "A dataframe is wanted there, so add .Frame(), as in $1.Frame()."},
	{`type frame\.Query\) as \S*DataFrame value in argument to lobnb\.Save`, "A chain can also end with .Save(path)."},
	{`type ` + framed + ` has no field or method (Arrange|Col|Filter|Mutate|Names|Ncol|Nrow|Select|Subset)\)`,
		"$1 is a method of a dataframe, so write .Frame().$1(…)."},
	// goimports adds the import of a package, unless that lacks a name which the cell takes from it.
	{`undefined: lobnb\n`, importAdvice + `"`},
	{`undefined: (backtest|book|chart|frame|interact|synth|watch)\n`, importAdvice + `/$1"`},
}

var undefinedName = regexp.MustCompile(`undefined: (\w+)\n`)

// explainCompiler returns the messages of the parser or the compiler, and then advice on those that it knows.
func (a *cellAdviser) explainCompiler(messages string) string {
	messages = strings.TrimRight(messages, "\n") + "\n"
	var advice []string
	for _, match := range undefinedName.FindAllStringSubmatch(messages, -1) {
		name := match[1]
		wasLocal := regexp.MustCompile(`\bvar ` + name + `\b|\b` + name + `( *, *\w+)* *:=`)
		if wasLocal.MatchString(a.statements) {
			advice = append(advice, fmt.Sprintf("%s was made below %%%% in an earlier cell, and ended with that cell. "+
				"To keep it, write var %[1]s = … above the %%%%, and run that cell again.", name))
		}
	}
	for _, known := range compilerAdvice {
		pattern := regexp.MustCompile(known.message)
		if message := pattern.FindString(messages); message != "" {
			advice = append(advice, pattern.ReplaceAllString(message, known.advice))
		}
	}
	slices.Sort(advice)
	return messages + strings.Join(slices.Compact(advice), "\n")
}

// Package goexec is GoNB's, and edit.sh adds this file to it. The file explains the mistakes that
// come of a cell being a program of its own, which is built from all the declarations so far.
package goexec

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// adviser is the kernel's only one. Cells run one at a time.
var adviser cellAdviser

type cellAdviser struct {
	statements string // what stood below %% in all the cells that have run
	previous   string // the running cell's last line on standard error
	failedLine int    // the line of main.go at which a var failed, or 0
}

// start is told the main function of each cell that is about to run.
func (a *cellAdviser) start(main string) {
	*a = cellAdviser{statements: a.statements + main}
}

var compilerAdvice = []struct{ message, advice string }{
	{`expected declaration, found`, "Statements, such as x := 1, go below a line with only %%. " +
		"Above that line, write var x = 1, and later cells can use x too."},
	{`expected (type|'='), found ':='`, "After var, write = and not :=."},
	{`declared and not used: (\w+)`, "Go refuses a variable that nothing uses, and one below %% ends with its cell. " +
		"Use $1 here, or keep it for later cells with var $1 = … above %%."},
	{`1 variable but (\S+) returns 2 values`, "If the second value is an error, write lobnb.Must($1(…))."},
	{`undefined: lobnb\n`, `Add this line above %%: import "github.com/go-lob/lobnb/lobnb"`},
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

// varFrame matches the place of a failed var, as Go's trace of a panic gives it, or lobnb.Must.
var varFrame = regexp.MustCompile(`(?:^main\.init\(\)\n\t|\n  in the var at ).*\.go:(\d+)`)

// readLine is given each line of the running cell's standard error.
func (a *cellAdviser) readLine(line string) {
	if match := varFrame.FindStringSubmatch(a.previous + "\n" + line); match != nil {
		a.failedLine, _ = strconv.Atoi(match[1])
	}
	a.previous = line
}

// explainExit returns the error of a cell's program, whose source is at path. If a var failed, the
// error names it and the ways out, since GoNB keeps the declaration and would fail every later cell.
func (a *cellAdviser) explainExit(path string, exit error) error {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, nil, 0)
	if err != nil {
		return exit
	}
	for _, spec := range varsOf(file) {
		if a.failedLine < positions.Position(spec.Pos()).Line || a.failedLine > positions.Position(spec.End()).Line {
			continue
		}
		if spec.Names[0].Name == "_" {
			return errors.New("A var named _ failed. Every cell computes it again, and running its own cell again does not replace it.\n" +
				"Run %list, and then %rm with the name there that starts with _~.")
		}
		return fmt.Errorf("The variable %s failed. Every cell computes it again, so every cell will fail.\n"+
			"Mend the cell that declares it and run that again, or forget it by running a cell with only this line:\n%%rm %s",
			spec.Names[0].Name, strings.Join(withDependants(file, spec), " "))
	}
	return exit
}

// varsOf returns the declarations of a file's top-level variables.
func varsOf(file *ast.File) []*ast.ValueSpec {
	var specs []*ast.ValueSpec
	for _, declaration := range file.Decls {
		if group, ok := declaration.(*ast.GenDecl); ok && group.Tok == token.VAR {
			for _, spec := range group.Specs {
				specs = append(specs, spec.(*ast.ValueSpec))
			}
		}
	}
	return specs
}

// withDependants returns the names that a var declares, and those of the variables and functions
// that would not compile without them.
func withDependants(file *ast.File, failed *ast.ValueSpec) []string {
	var names []string
	for queue := []any{failed}; len(queue) > 0; queue = queue[1:] {
		for name, object := range file.Scope.Objects {
			if name != "main" && !slices.Contains(names, name) && mentions(object.Decl.(ast.Node), queue[0]) {
				names = append(names, name)
				queue = append(queue, object.Decl)
			}
		}
	}
	slices.Sort(names)
	return names
}

// mentions reports whether a node has a name that stands for what a declaration declares.
func mentions(node ast.Node, declaration any) bool {
	for part := range ast.Preorder(node) {
		if name, ok := part.(*ast.Ident); ok && name.Obj != nil && name.Obj.Decl == declaration {
			return true
		}
	}
	return false
}

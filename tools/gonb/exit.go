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

// trace is what the running cell's standard error has told of its failure.
type trace struct {
	previous   string // the last line
	failedLine int    // the line of main.go at which a var failed, or 0
	meant      string // the column that is nearest to an unknown one
}

var (
	// varFrame matches the place of a failed var, as Go's trace of a panic gives it, or lobnb.Must.
	varFrame = regexp.MustCompile(`(?:^main\.init\(\)\n\t|\n  in the var at ).*\.go:(\d+)`)
	// unknownColumn matches the words of _cell/guards.go.
	unknownColumn = regexp.MustCompile(`there is no column "(.*)"; the frame has (.*?)\.?$`)
)

// readLine is given each line of the running cell's standard error.
func (t *trace) readLine(line string) {
	if match := varFrame.FindStringSubmatch(t.previous + "\n" + line); match != nil {
		t.failedLine, _ = strconv.Atoi(match[1])
	}
	if match := unknownColumn.FindStringSubmatch(line); match != nil {
		t.meant = Nearest(match[1], strings.Split(match[2], ", "))
	}
	t.previous = line
}

// explainExit returns the error of a cell's program, whose source is at path.
func (t *trace) explainExit(path string, exit error) error {
	exit = explainVar(path, t.failedLine, exit)
	if t.meant != "" {
		return fmt.Errorf("Did you mean the column %q?\n%w", t.meant, exit)
	}
	return exit
}

// explainVar names the var that failed, if one did, and the ways out, since GoNB keeps the
// declaration and would fail every later cell.
func explainVar(path string, failedLine int, exit error) error {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, nil, 0)
	if err != nil {
		return exit
	}
	for _, spec := range varsOf(file) {
		if failedLine < positions.Position(spec.Pos()).Line || failedLine > positions.Position(spec.End()).Line {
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

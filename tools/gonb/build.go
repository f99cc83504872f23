package goexec

import (
	"errors"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/janpfeifer/gonb/internal/kernel"
)

// build runs the command that compiles a cell, and returns what it printed. For as long as it
// runs, the file .main holds the cell with its guards, which shim/go builds in the place of main.go.
func (s *State) build(msg kernel.Message, cmd *exec.Cmd) ([]byte, error) {
	cell, err := s.readCell()
	if err != nil {
		return interruptible(s.Kernel, cmd)
	}
	guarded := filepath.Join(s.TempDir, ".main")
	defer os.Remove(guarded)
	if err := os.WriteFile(guarded, cell.guarded(), 0o600); err != nil {
		return nil, err
	}
	output, err := interruptible(s.Kernel, cmd)
	if err != nil || cell.info == nil {
		known = imports{} // A package may have changed since its types were read.
	}
	if note := cell.lostChanges() + cell.lostResults(); err == nil && note != "" {
		_ = kernel.PublishWriteStream(msg, kernel.StreamStderr, note)
	}
	return output, err
}

// parsedCell is the program of a cell.
type parsedCell struct {
	source    []byte
	positions *token.File
	file      *ast.File
	main      *ast.FuncDecl
	info      *types.Info // nil if the program has errors
}

// readCell parses the cell's program and finds its types. It fails for a program without a main.
func (s *State) readCell() (*parsedCell, error) {
	source, err := os.ReadFile(filepath.Join(s.TempDir, MainGo))
	if err != nil {
		return nil, err
	}
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, s.CodePath(), source, 0)
	if err != nil {
		return nil, err
	}
	cell := &parsedCell{source: source, positions: positions.File(file.Pos()), file: file}
	for _, declaration := range file.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Name.Name == "main" && f.Recv == nil && f.Body != nil {
			cell.main = f
		}
	}
	if cell.main == nil {
		return nil, errors.New("there is no main")
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}}
	config := types.Config{Importer: known.importer(s, file)}
	if _, err := config.Check("main", positions, []*ast.File{file}, info); err == nil {
		cell.info = info
	}
	return cell, nil
}

// known lasts from cell to cell, since asking Go for a package's types would slow each of them.
var known imports

// imports holds the types of the packages that cells import.
type imports struct {
	files map[string]string // what Go has compiled, by import path
	types types.Importer
}

// importer returns the importer of a file's packages, and first asks Go for those that are new.
func (i *imports) importer(s *State, file *ast.File) types.Importer {
	if i.files == nil {
		i.files = map[string]string{}
		i.types = importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(i.files[path]) })
	}
	var paths []string
	for _, spec := range file.Imports {
		if path := strings.Trim(spec.Path.Value, `"`); i.files[path] == "" {
			paths = append(paths, path)
		}
	}
	if len(paths) > 0 {
		list := exec.Command("go", append([]string{"list", "-e", "-export", "-deps", "-f={{.ImportPath}} {{.Export}}", "--"}, paths...)...)
		list.Dir = s.TempDir
		output, _ := interruptible(s.Kernel, list) // The build will tell of any error.
		for line := range strings.SplitSeq(string(output), "\n") {
			path, compiled, _ := strings.Cut(line, " ")
			i.files[path] = compiled
		}
	}
	return i.types
}

package goexec

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

const gota = "github.com/go-gota/gota/"

// readers are the methods of a dataframe that lose its error, and give zeros or panic instead.
var readers = []string{"Col", "Dims", "Elem", "Maps", "Names", "Ncol", "Nrow", "Records"}

// guarded returns the cell's source with calls of the functions in _cell/. It only inserts text, and
// no new lines. A program with errors gets only lobnbExplain, so that the compiler quotes it as typed.
func (c *parsedCell) guarded() []byte {
	inserts := map[token.Pos]string{c.main.Body.Lbrace + 1: " defer lobnbExplain();"}
	wrap := func(node ast.Node, before, after string) {
		inserts[node.Pos()] += before
		inserts[node.End()] = after + inserts[node.End()]
	}
	if c.info != nil {
		for _, declaration := range c.file.Decls {
			c.guard(declaration, wrap)
		}
	}
	// GoNB finds an error's cell by the name in the //line comment.
	text := fmt.Appendf(nil, "//line %s:1:1\n", c.positions.Name())
	for offset, b := range c.source {
		text = append(append(text, inserts[c.positions.Pos(offset)]...), b)
	}
	return text
}

// guard wraps the parts of a declaration that would lose an error. It leaves frames alone where the
// declaration looks for their errors itself.
func (c *parsedCell) guard(declaration ast.Decl, wrap func(node ast.Node, before, after string)) {
	trustsFrames := !c.readsFrameErrors(declaration)
	for node := range ast.Preorder(declaration) {
		switch node := node.(type) {
		case *ast.ExprStmt:
			if call, ok := node.X.(*ast.CallExpr); ok && endsInError(c.info.TypeOf(call)) {
				wrap(call, fmt.Sprintf("lobnbDropped(%q)(", nameOf(call)), ")")
			}
		case *ast.SelectorExpr:
			if trustsFrames && slices.Contains(readers, node.Sel.Name) && c.isFrame(node.X) {
				if node.Sel.Name == "Col" {
					wrap(node.X, "lobnbColumnsOf(", ")")
				}
				wrap(node.X, "lobnbSound(", ")")
			}
		}
	}
}

func (c *parsedCell) isFrame(e ast.Expr) bool {
	t := c.info.Types[e]
	return t.IsValue() && types.Unalias(t.Type).String() == gota+"dataframe.DataFrame"
}

func (c *parsedCell) readsFrameErrors(declaration ast.Decl) bool {
	for node := range ast.Preorder(declaration) {
		if name, ok := node.(*ast.Ident); ok && (name.Name == "Err" || name.Name == "Error") {
			if object := c.info.Uses[name]; object != nil && object.Pkg() != nil && strings.HasPrefix(object.Pkg().Path(), gota) {
				return true
			}
		}
	}
	return false
}

// endsInError reports whether the last of a call's results is an error.
func endsInError(results types.Type) bool {
	if several, ok := results.(*types.Tuple); ok && several.Len() > 0 {
		results = several.At(several.Len() - 1).Type()
	}
	return results == types.Universe.Lookup("error").Type()
}

// nameOf returns the name of the function or method that is called.
func nameOf(call *ast.CallExpr) string {
	switch f := call.Fun.(type) {
	case *ast.Ident:
		return f.Name
	case *ast.SelectorExpr:
		return f.Sel.Name
	}
	return "A call"
}

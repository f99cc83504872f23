package goexec

import (
	"fmt"
	"go/ast"
	"regexp"
	"slices"
	"strings"
)

// lostChanges returns a note on the top-level variables that are changed below %%, or "" if none is.
func (c *parsedCell) lostChanges() string {
	var targets []ast.Expr
	for node := range ast.Preorder(c.main) {
		switch node := node.(type) {
		case *ast.AssignStmt:
			targets = append(targets, node.Lhs...)
		case *ast.IncDecStmt:
			targets = append(targets, node.X)
		case *ast.RangeStmt:
			targets = append(targets, node.Key, node.Value)
		case *ast.CallExpr:
			if f, ok := node.Fun.(*ast.Ident); ok && f.Obj == nil && len(node.Args) > 0 && slices.Contains([]string{"clear", "copy", "delete"}, f.Name) {
				targets = append(targets, node.Args[0])
			}
		}
	}
	var names []string
	for _, target := range targets {
		if name := holder(target); name != nil && name.Obj != nil && name.Obj == c.file.Scope.Lookup(name.Name) && !slices.Contains(names, name.Name) {
			names = append(names, name.Name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	return fmt.Sprintf("Note: the change to %s ends with this cell, since each cell computes every var afresh.\n"+
		"To keep a new value, give it a var of its own above %%%%.\n", strings.Join(names, ", "))
}

// lostResults returns a note if a table or a figure is made and then dropped, or "" if none is. Python would have shown it.
func (c *parsedCell) lostResults() string {
	results := regexp.MustCompile(`/(frame\.Query|dataframe\.DataFrame|series\.Series|chart\.Figure)$`)
	for _, statement := range c.main.Body.List {
		alone, ok := statement.(*ast.ExprStmt)
		if !ok || c.info == nil {
			continue
		}
		call, ok := alone.X.(*ast.CallExpr)
		if !ok || !results.MatchString(c.info.TypeOf(call).String()) {
			continue
		}
		// A figure's own methods change it, and return it only for the sake of a chain.
		if method, ok := call.Fun.(*ast.SelectorExpr); !ok || !strings.HasSuffix(fmt.Sprint(c.info.TypeOf(method.X)), "/chart.Figure") {
			return fmt.Sprintf("Note: the result of %s is dropped. To see it, write lobnb.Show(…) around the call.\n", nameOf(call))
		}
	}
	return ""
}

// holder returns the variable that an element or a field is part of, or nil if there is none.
func holder(e ast.Expr) *ast.Ident {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return e
	case *ast.SelectorExpr:
		return holder(e.X)
	case *ast.IndexExpr:
		return holder(e.X)
	case *ast.SliceExpr:
		return holder(e.X)
	case *ast.StarExpr:
		return holder(e.X)
	}
	return nil
}

package frame

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// expression is a formula with the name of the column that it makes.
type expression struct {
	name   string
	named  bool // by the user, with =
	node   ast.Expr
	source string // as Go's parser saw it
}

// lexeme matches a text in any quotes, a clock time, a number with any unit, a word, or a sign.
var lexeme = regexp.MustCompile(`(?s)"(?:[^"\\]|\\.)*"|'[^']*'|“[^”]*”|‘[^’]*’|` + "`[^`]*`" +
	`|\d\d?:\d\d[:.\d]*|\.?\d(?:[eE][-+]\d|[\w.])*|[\pL_][\pL\pN_.]*|[=!<>:]=|//|/\*|\*\*|<-|--|.`)

// parseAll reads some formulas, of which a string may hold several with commas between them. One that is
// just the name of a column means that column, whatever signs the name has in it.
func parseAll(formulas, columns []string) (all []expression, _ error) {
	for _, formula := range formulas {
		if slices.Contains(columns, formula) {
			all = append(all, expression{name: formula, node: &ast.Ident{Name: formula, NamePos: 1}, source: formula})
			continue
		}
		for _, lexemes := range split(lexeme.FindAllString(formula, -1)) {
			e, err := parse(lexemes)
			if err != nil {
				return nil, err
			}
			all = append(all, e)
		}
	}
	return all, nil
}

// split cuts at each comma or semicolon that is outside all brackets.
func split(lexemes []string) (parts [][]string) {
	depth, start := 0, 0
	for i, l := range lexemes {
		switch {
		case l == "(" || l == "[":
			depth++
		case l == ")" || l == "]":
			depth--
		case depth == 0 && (l == "," || l == ";"):
			parts, start = append(parts, lexemes[start:i]), i+1
		}
	}
	return append(parts, lexemes[start:])
}

func parse(lexemes []string) (e expression, err error) {
	if at := slices.IndexFunc(lexemes, func(l string) bool { return l == "=" || l == ":=" }); at >= 0 {
		e.name, e.named = strings.TrimSpace(strings.Join(lexemes[:at], "")), true
		if !plainName.MatchString(e.name) {
			return e, errors.New("= names a column, as in x = bid + 1; to compare, write ==")
		}
		e.name, lexemes = strings.Trim(e.name, "`"), lexemes[at+1:]
	}
	typed := strings.TrimSpace(strings.Join(lexemes, ""))
	if typed == "" {
		return e, errors.New("an expression is missing")
	}
	for _, l := range lexemes {
		if advice := foreignSigns[l]; advice != "" {
			return e, fmt.Errorf("there is no operator %s; %s", l, advice)
		}
		e.source += inGo(l)
	}
	if e.node, err = parser.ParseExpr(e.source); err != nil {
		var list scanner.ErrorList
		if errors.As(err, &list) {
			err = errors.New(strings.NewReplacer("'EOF'", "the end", "newline", "the end").Replace(list[0].Msg))
		}
		if column, descends := strings.CutSuffix(typed, " desc"); descends {
			err = fmt.Errorf("to sort the greatest first, write -%s", column)
		}
		return e, fmt.Errorf("%s is not an expression: %w", typed, err)
	}
	if !e.named {
		e.name = defaultName(e.node, typed)
	}
	return e, nil
}

var plainName = regexp.MustCompile("^([\\pL\\pN_][\\pL\\pN_. ]*|`[^`]+`)$")

// foreignSigns are those of other languages that Go would refuse or, worse, read otherwise.
var foreignSigns = map[string]string{
	"^": "write pow(x, 2)", "**": "write pow(x, 2)", "//": "write floor(x / y)", "/*": "write / or *",
	"~": "write ! for not", "=": "to compare, write ==", "[": "write lag(x, 1) for the row before, or a == 1 || a == 2 for one of several values",
}

// respelt are the signs and words that Go writes otherwise. It would take x<-1 for a channel's arrow.
var respelt = map[string]string{"and": "&&", "or": "||", "not": "!", "<-": "< -", "--": "- -", "−": "-", "\n": " "}

// inGo returns a lexeme as Go's parser must see it. A name in backquotes is a column's.
func inGo(l string) string {
	first, size := utf8.DecodeRuneInString(l)
	_, notNumber := strconv.ParseFloat(strings.ReplaceAll(l, "_", ""), 64)
	switch {
	case respelt[l] != "":
		return respelt[l]
	case strings.ContainsRune("'“‘", first) && len(l) > size:
		_, last := utf8.DecodeLastRuneInString(l)
		return strconv.Quote(l[size : len(l)-last])
	case first >= '0' && first <= '9' && notNumber != nil: // such as 14:00 or 5m
		return strconv.Quote(l)
	case token.IsKeyword(l) || notNumber != nil && strings.Contains(l, ".") && plainName.MatchString(l):
		return "`" + l + "`"
	}
	return l
}

// nameOf returns the name of a column or function, if that is all that a node is.
func nameOf(node ast.Expr) (name string, ok bool) {
	switch n := node.(type) {
	case *ast.Ident:
		return n.Name, true
	case *ast.BasicLit:
		return strings.Trim(n.Value, "`"), strings.HasPrefix(n.Value, "`")
	}
	return "", false
}

var wordsOfACall = strings.NewReplacer("(", " ", ")", " ", ",", " ", ".", " ", "`", "", `"`, "", "'", "")

// defaultName calls mean(spread) mean_spread, which later expressions can use as it is. A formula with operators is its own name.
func defaultName(node ast.Expr, typed string) string {
	if name, ok := nameOf(node); ok {
		return name
	}
	if name := strings.Join(strings.Fields(wordsOfACall.Replace(typed)), "_"); token.IsIdentifier(name) {
		return name
	}
	return typed
}

// bucketed returns the column that an expression puts in buckets, if that is all that it does.
func (e expression) bucketed() string {
	if call, ok := e.node.(*ast.CallExpr); ok && len(call.Args) > 0 {
		function, _ := nameOf(call.Fun)
		if name, ok := nameOf(call.Args[0]); ok && function == "bucket" {
			return name
		}
	}
	return ""
}

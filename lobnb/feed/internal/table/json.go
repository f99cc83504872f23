package table

import (
	"bytes"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-lob/lobnb/lobnb/feed/internal/header"
	"github.com/go-lob/lobnb/lobnb/feed/internal/input"
	"github.com/go-lob/lobnb/lobnb/feed/internal/scan"
)

// Fields past these limits are left unread, as are those that the first lines lack.
const maxFields, maxPath = 4096, 256

// These spoil only one line.
var (
	errJSON         = errors.New("the JSON is corrupt or cut off")
	errBatch        = errors.New("the message holds several records, and only one to a line can be read")
	errOtherMessage = errors.New("the message is of another kind")
)

// jsonRows reads JSON lines as rows. The fields of nested objects are columns too,
// and a list is one cell, except for the two kinds that walkList opens.
type jsonRows struct {
	*scan.Lines
	paths   []string       // of the columns, such as hd.ts_event
	columns map[string]int // by path
	needed  []int          // the columns by which a line is known to be a row

	cells     [][]byte // nil for a field that the line lacks
	path      []byte
	unescaped []byte
	learning  bool     // the fields that are no columns are collected
	newPaths  []string // those fields
	hasOthers bool     // the line has such a field
	isBatch   bool
}

// isJSON reports whether most of the first lines are JSON objects, or arrays of
// them, which would otherwise be split at their commas.
func isJSON(in *input.Input) bool {
	objects, others := 0, 0
	in.AnyLine(func(line []byte) bool {
		if bytes.HasPrefix(bytes.TrimLeft(line, "[ "), []byte("{")) && bytes.Contains(line, []byte(`"`)) {
			objects++
		} else if len(line) > 0 {
			others++
		}
		return false
	})
	return objects > 0 && objects >= others
}

// openJSON takes its columns from the first line that is recognised, and adds the
// further fields of the lines like it.
func openJSON(in *input.Input, recognise Recogniser) (*Table, error) {
	r := &jsonRows{Lines: in.Lines(), learning: true}
	var rejected [][]string
	for head := in.Lines().Head(); head.Number() < sampleRows; {
		line, err := head.Next()
		if err != nil {
			break
		}
		if r.parse(line) == errJSON || len(r.newPaths) == 0 {
			continue
		}
		if r.paths != nil {
			// Changes may come in a message of their own, after a snapshot.
			if changes := header.Changes(r.newPaths); changes != NoColumn && r.countMissing() > 0 {
				r.addColumns()
				r.needed = append(r.needed, r.columns[r.newPaths[changes]])
			} else if r.countMissing() == 0 {
				r.addColumns()
			}
			continue
		}
		names := shortNames(r.newPaths)
		if starts, bare := recognise(names); starts && !bare {
			r.addColumns()
			r.chooseNeeded(names)
		} else if rejected = append(rejected, names); len(rejected) == input.MaxTitles {
			break
		}
	}
	if r.paths == nil {
		return nil, notFound(in, rejected)
	}
	r.learning = false
	in.Content.Layers = append(in.Content.Layers, "json")
	names := shortNames(r.paths)
	return &Table{Input: in, Sink: in.Sink, Names: names, First: names, Width: len(names), rows: r}, nil
}

func (r *jsonRows) addColumns() {
	if r.columns == nil {
		r.columns = map[string]int{}
	}
	for _, path := range r.newPaths {
		if _, known := r.columns[path]; !known && len(r.paths) < maxFields {
			r.columns[path] = len(r.paths)
			r.paths, r.cells = append(r.paths, path), append(r.cells, nil)
		}
	}
}

// chooseNeeded picks the columns of levels or, if there are none, all.
func (r *jsonRows) chooseNeeded(names []string) {
	all := !slices.ContainsFunc(names, header.IsOfLevel)
	for i, name := range names {
		if column, ok := r.columns[r.newPaths[i]]; ok && (all || header.IsOfLevel(name)) {
			r.needed = append(r.needed, column)
		}
	}
}

func (r *jsonRows) countMissing() (n int) {
	for _, column := range r.needed {
		if r.cells[column] == nil {
			n++
		}
	}
	return n
}

// shortNames names each field by the shortest end of its path that no other has,
// so that hd.ts_event is ts_event, while bid.price and ask.price stay apart.
func shortNames(paths []string) []string {
	ends := func(path string) (ends []string) {
		for i := len(path) - 1; i > 0; i-- {
			if path[i] == '.' {
				ends = append(ends, path[i+1:])
			}
		}
		return append(ends, path)
	}
	counts := map[string]int{}
	for _, path := range paths {
		for _, end := range ends(path) {
			counts[end]++
		}
	}
	names := slices.Clone(paths)
	for i, path := range paths {
		own := ends(path)
		if k := slices.IndexFunc(own, func(end string) bool { return counts[end] == 1 }); k >= 0 {
			names[i] = own[k]
		}
	}
	return names
}

// Next returns the cells of the next line. A line is another kind of message if it
// has none of the needed fields, or has others in place of some.
func (r *jsonRows) Next() ([][]byte, error) {
	line, err := r.Lines.Next()
	if err != nil || len(bytes.TrimSpace(line)) == 0 {
		return nil, err
	}
	err = r.parse(line)
	if missing := r.countMissing(); err != errJSON && (missing == len(r.needed) || missing > 0 && r.hasOthers) {
		return nil, errOtherMessage
	}
	return r.cells, err
}

func (r *jsonRows) parse(line []byte) error {
	clear(r.cells)
	r.path, r.unescaped, r.newPaths, r.hasOthers, r.isBatch = r.path[:0], r.unescaped[:0], r.newPaths[:0], false, false
	j := scan.NewJSON(line)
	r.walkObject(&j, -1)
	switch {
	case !j.Finish():
		return errJSON
	case r.isBatch:
		return errBatch
	}
	return nil
}

// walkObject reads the fields of an object. Unless level is −1, it ends their names.
func (r *jsonRows) walkObject(j *scan.JSON, level int) {
	start := len(r.path)
	for j.Open('{'); j.More('}'); r.path = r.path[:start] {
		key := j.Key()
		if start > 0 {
			r.path = append(r.path, '.')
		}
		r.path = append(r.path, key...)
		if level >= 0 {
			r.path = append(r.path, '_')
			if level < 10 {
				r.path = append(r.path, '0')
			}
			r.path = strconv.AppendInt(r.path, int64(level), 10)
		}
		switch first := j.Peek(); {
		case len(r.path) > maxPath || len(key) == 0:
			j.Skip()
		case first == '{':
			r.walkObject(j, -1)
		case first == '[':
			r.walkList(j, key)
		default:
			r.set(r.unescape(j.Scalar()))
		}
	}
}

// walkList numbers the objects of "levels", as Databento's CSV does, and opens the
// list "data", in which exchanges wrap a message. Any other list is one cell.
func (r *jsonRows) walkList(j *scan.JSON, key []byte) {
	ahead := *j
	ahead.Open('[')
	isLevels := string(key) == "levels"
	if ahead.Peek() != '{' || !isLevels && string(key) != "data" {
		r.set(j.Raw())
		return
	}
	j.Open('[')
	for n := 0; j.More(']'); n++ {
		if isLevels {
			r.walkObject(j, n)
		} else {
			r.walkObject(j, -1)
			r.isBatch = r.isBatch || n > 0
		}
	}
}

func (r *jsonRows) set(cell []byte) {
	column, known := r.columns[string(r.path)]
	switch {
	case known && string(cell) == "null":
		r.cells[column] = cell[:0]
	case known:
		r.cells[column] = cell
	case r.learning && len(r.newPaths) < maxFields && !r.isBatch:
		r.newPaths = append(r.newPaths, string(r.path))
	}
	r.hasOthers = r.hasOthers || !known
}

// unescape turns BTC\/USD into BTC/USD. It leaves an escape that it does not know.
func (r *jsonRows) unescape(text []byte) []byte {
	if bytes.IndexByte(text, '\\') < 0 {
		return text
	}
	start := len(r.unescaped)
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c == '\\' && i+1 < len(text) && strings.IndexByte(`/\"`, text[i+1]) >= 0 {
			i++
			c = text[i]
		} else if c == '\\' && i+5 < len(text) && text[i+1] == 'u' {
			if code, err := strconv.ParseUint(string(text[i+2:i+6]), 16, 16); err == nil && utf8.ValidRune(rune(code)) {
				r.unescaped = utf8.AppendRune(r.unescaped, rune(code))
				i += 5
				continue
			}
		}
		r.unescaped = append(r.unescaped, c)
	}
	return r.unescaped[start:]
}

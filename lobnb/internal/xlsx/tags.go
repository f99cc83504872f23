package xlsx

import (
	"bufio"
	"bytes"
	"errors"
	"html"
	"io"
)

// ErrCorrupt reports data that cannot be a workbook.
var ErrCorrupt = errors.New("the workbook is corrupt")

// maxToken bounds a tag or a text. A cell holds at most 32,767 characters.
const maxToken = 512 << 10

// tags walks over the XML that spreadsheets write. Unlike encoding/xml, it
// bounds the size of a token and does not allocate.
type tags struct {
	r       *bufio.Reader
	text    []byte // what stood before the tag
	name    []byte // without its namespace
	rest    []byte // the attributes
	closing bool   // </name>
	empty   bool   // <name/>
	err     error
}

func newTags(r io.Reader) *tags { return &tags{r: bufio.NewReaderSize(r, maxToken)} }

// next moves to the next tag. At the end or on an error it returns false.
func (t *tags) next() bool {
	text, err := t.r.ReadSlice('<')
	var tag []byte
	if err == nil {
		t.text = append(t.text[:0], text[:len(text)-1]...)
		if tag, err = t.r.ReadSlice('>'); err == io.EOF {
			err = ErrCorrupt
		}
	}
	if err == bufio.ErrBufferFull {
		err = errors.New("a cell of the workbook is longer than the limit of 512 KiB")
	}
	if err != nil {
		if err != io.EOF {
			t.err = err
		}
		return false
	}
	tag, t.closing = bytes.CutPrefix(tag[:len(tag)-1], []byte("/"))
	tag, t.empty = bytes.CutSuffix(tag, []byte("/"))
	start, end := 0, 0
	for ; end < len(tag) && tag[end] > ' '; end++ {
		if tag[end] == ':' {
			start = end + 1
		}
	}
	t.name, t.rest = tag[start:end], tag[end:]
	return true
}

func (t *tags) opens(name string) bool  { return !t.closing && string(t.name) == name }
func (t *tags) closes(name string) bool { return (t.closing || t.empty) && string(t.name) == name }

// attribute returns the value of the tag's attribute, in any namespace.
func (t *tags) attribute(name string) []byte {
	for rest := t.rest; ; {
		key, after, ok := bytes.Cut(rest, []byte("="))
		if after = bytes.TrimSpace(after); !ok || len(after) == 0 {
			return nil
		}
		var value []byte
		value, rest, _ = bytes.Cut(after[1:], after[:1])
		if key = bytes.TrimSpace(key); string(key[bytes.IndexByte(key, ':')+1:]) == name {
			return value
		}
	}
}

func appendUnescaped(dst, text []byte) []byte {
	if bytes.IndexByte(text, '&') < 0 {
		return append(dst, text...)
	}
	return append(dst, html.UnescapeString(string(text))...)
}

// appendContent appends the values and texts up to the end of the current
// element, leaving out formulas and guides to pronunciation.
func (t *tags) appendContent(dst []byte, element string) []byte {
	for phonetic := false; !t.closes(element) && len(dst) <= maxText; {
		if !t.next() {
			if t.err == nil {
				t.err = ErrCorrupt
			}
			break
		}
		if string(t.name) == "rPh" {
			phonetic = !t.closes("rPh")
		}
		if t.closing && !phonetic && (string(t.name) == "v" || string(t.name) == "t") {
			dst = appendUnescaped(dst, t.text)
		}
	}
	return dst
}

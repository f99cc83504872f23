//go:build !lobnb_cell

package xlsx

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
)

// Limits on what is held in memory.
const (
	maxText     = 64 << 20 // bytes of shared strings, counting 16 for each
	maxPart     = 64 << 20 // bytes of a part that describes the workbook
	maxElements = 1 << 20  // in such a part
	maxSheets   = 64
	maxRow      = 8 << 20   // bytes, as scan.MaxLine
	maxToken    = 512 << 10 // bytes of a tag or a text; a cell holds at most 32,767 characters
	maxDepth    = 64
	maxInMemory = 1 << 20 // bytes of a sheet; a larger one is unpacked to a temporary file
)

const relationships, sharedStrings = "xl/_rels/workbook.xml.rels", "xl/sharedstrings.xml"

// refusal is an error that names a limit. Any other error of the decoder means corruption.
type refusal struct{ error }

func tooLarge(what string, limit int) error {
	return refusal{fmt.Errorf("%s is larger than the limit of %g MiB: save the sheet as CSV", what, float64(limit)/(1<<20))}
}

// decoder gives the rows of a workbook.
type decoder struct {
	file     *io.SectionReader
	folder   string // for temporary files
	book     *excelize.File
	parts    map[string]*zip.File // the sheets, by the ID of their relationship
	sheets   [maxSheets]*sheet
	shared   int    // the number of shared strings
	isTime   []bool // by style
	from1904 bool
}

func newDecoder(file *io.SectionReader) (helper.Service[request, reply], error) {
	folder, err := temporary.Folder()
	return &decoder{file: file, folder: folder, parts: map[string]*zip.File{}}, err
}

// Serve is the helper program's side of a Workbook.
func Serve() error { return helper.Serve(newDecoder) }

// Close passes over the library's errors, which only repeat those of reading.
func (d *decoder) Close() error {
	for _, s := range d.sheets {
		s.close()
	}
	if d.book != nil {
		_ = d.book.Close()
	}
	return temporary.Remove(d.folder)
}

func (d *decoder) Ask(q request) (_ reply, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
		if err != nil && !errors.As(err, new(refusal)) && !errors.As(err, new(*os.PathError)) {
			err = fmt.Errorf("%w (%.200s)", ErrCorrupt, err.Error())
		}
	}()
	switch {
	case q.Open:
		return d.open()
	case q.Start:
		return reply{}, d.start(q.Sheet)
	}
	return d.nextRow(d.sheets[q.Sheet])
}

func (d *decoder) open() (reply, error) {
	trimmed, err := os.Create(filepath.Join(d.folder, "trimmed.xlsx"))
	if err != nil {
		return reply{}, err
	}
	if err := errors.Join(d.trim(trimmed), trimmed.Close()); err != nil {
		return reply{}, err
	}
	d.book, err = excelize.OpenFile(trimmed.Name(), excelize.Options{RawCellValue: true, UnzipXMLSizeLimit: maxInMemory, TmpDir: d.folder})
	if err != nil {
		return reply{}, err
	}
	properties, err := d.book.GetWorkbookProps()
	d.from1904 = properties.Date1904 != nil && *properties.Date1904
	d.findTimeStyles()
	names := d.book.GetSheetList()
	return reply{Texts: names[:min(len(names), maxSheets)]}, err
}

// trim copies the parts that are needed, and checks them against the limits. The
// library would load every part, pictures included, whatever its size.
func (d *decoder) trim(w io.Writer) error {
	archive, err := zip.NewReader(d.file, d.file.Size())
	if archive == nil {
		return err
	}
	parts := map[string]*zip.File{}
	for _, part := range archive.File {
		parts[strings.ToLower(part.Name)] = part
	}
	var needed []*zip.File
	targets := map[string]string{}
	for _, name := range []string{"[content_types].xml", "_rels/.rels", "xl/workbook.xml", relationships, "xl/styles.xml", sharedStrings} {
		if parts[name] == nil {
			continue
		}
		needed = append(needed, parts[name])
		if err := d.check(parts[name], name, targets); err != nil {
			return err
		}
	}
	var inMemory uint64
	for id, target := range targets {
		if !strings.HasPrefix(target, "/") {
			target = "/xl/" + target
		}
		name := strings.ToLower(path.Clean(target)[1:])
		part := parts[name]
		d.parts[id] = part
		if part == nil || slices.Contains(needed, part) {
			continue
		}
		needed = append(needed, part)
		if part.UncompressedSize64 <= maxInMemory || !strings.HasPrefix(name, "xl/worksheets/sheet") {
			inMemory += min(part.UncompressedSize64, math.MaxUint32)
		}
	}
	if inMemory > 4*maxPart {
		return tooLarge("the sum of the workbook's small or oddly named sheets", 4*maxPart)
	}
	out := zip.NewWriter(w)
	for _, part := range needed {
		if err := out.Copy(part); err != nil {
			return err
		}
	}
	return out.Close()
}

// check walks over a part other than a sheet. It counts the shared strings, and notes the targets that are sheets.
func (d *decoder) check(part *zip.File, name string, targets map[string]string) error {
	limit := maxPart
	if name == sharedStrings {
		limit = 4 * maxText
	}
	if part.UncompressedSize64 > uint64(limit) {
		return tooLarge("the workbook's "+name, limit)
	}
	t, err := openTokens(part)
	for elements, text := 0, 0; err == nil; {
		var token xml.Token
		token, err = t.next()
		switch token := token.(type) {
		case xml.CharData:
			text += len(token)
		case xml.StartElement:
			elements++
			if name == sharedStrings && token.Name.Local == "si" {
				d.shared++
				elements = 0
			}
			if name == relationships && strings.HasSuffix(attribute(token, "Type"), "sheet") {
				targets[attribute(token, "Id")] = attribute(token, "Target")
			}
		}
		if text+16*d.shared > maxText {
			return tooLarge("the workbook's text", maxText)
		}
		if elements > maxElements {
			return refusal{fmt.Errorf("the workbook's %s has more than the limit of %d elements: save the sheet as CSV", name, maxElements)}
		}
	}
	if err == io.EOF {
		return nil
	}
	return err
}

// literals matches the parts of a number format that are quoted, escaped or in brackets.
var literals = regexp.MustCompile(`"[^"]*"|\[[^]]*]|[\\_*].`)

// findTimeStyles finds the styles that show a number as a date or time. Nothing else tells such a cell from a number.
func (d *decoder) findTimeStyles() {
	styles, custom := d.book.Styles, map[int]bool{}
	if styles.NumFmts != nil {
		for _, f := range styles.NumFmts.NumFmt {
			custom[f.NumFmtID] = strings.ContainsAny(literals.ReplaceAllString(f.FormatCode, ""), "ymdhsYMDHS")
		}
	}
	if styles.CellXfs == nil {
		return
	}
	for _, style := range styles.CellXfs.Xf {
		id := *cmp.Or(style.NumFmtID, new(int))
		isTime, isCustom := custom[id]
		builtIn := id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
		d.isTime = append(d.isTime, isTime || builtIn && !isCustom)
	}
}

// sheet reads a sheet twice, in step. The library's rows have the values, but do not say
// which are times, and end without a word at damaged XML. The tokens run ahead for that.
type sheet struct {
	rows    *excelize.Rows
	current int // the number of the library's row
	tokens  *tokens
	coming  int   // the number of the row whose start the tokens have just passed, or 0 at the end
	styles  []int // of each cell of the row that is a number, and else −1
}

func (s *sheet) close() {
	if s != nil && s.rows != nil {
		_ = s.rows.Close() // the file was only read
	}
}

func (d *decoder) start(index int) (err error) {
	d.sheets[index].close()
	entry, s := d.book.WorkBook.Sheets.Sheet[index], new(sheet)
	d.sheets[index] = s
	if d.parts[entry.ID] == nil {
		return fmt.Errorf("the sheet %q is missing", entry.Name)
	}
	if s.rows, err = d.book.Rows(entry.Name); err != nil {
		return err
	}
	if s.tokens, err = openTokens(d.parts[entry.ID]); err != nil {
		return err
	}
	return d.lookAhead(s)
}

// lookAhead takes the tokens up to the start of the next row, which is as far as the library will read.
func (d *decoder) lookAhead(s *sheet) error {
	start, column, kind := s.tokens.decoder.InputOffset(), 0, ""
	for s.tokens.decoder.InputOffset()-start <= maxRow {
		token, err := s.tokens.next()
		if err == io.EOF {
			s.coming = 0
			return nil
		}
		if err != nil {
			return err
		}
		if text, ok := token.(xml.CharData); ok && kind == "s" {
			if index, err := strconv.Atoi(string(text)); err == nil && (index < 0 || index >= d.shared) {
				return errors.New("a cell's text is missing")
			}
		}
		element, _ := token.(xml.StartElement)
		switch element.Name.Local {
		case "row":
			number, _ := strconv.Atoi(attribute(element, "r"))
			if number != 0 && number <= s.coming {
				return errors.New("its rows are out of order")
			}
			s.coming = cmp.Or(number, s.coming+1)
			return nil
		case "c":
			column++
			if name := attribute(element, "r"); name != "" {
				column, _, err = excelize.CellNameToCoordinates(name)
			}
			if err != nil || column > excelize.MaxColumns {
				return errors.New("a cell lies outside the sheet")
			}
			for len(s.styles) < column {
				s.styles = append(s.styles, -1)
			}
			s.styles[column-1], kind = -1, attribute(element, "t")
			if kind == "" || kind == "n" {
				s.styles[column-1], _ = strconv.Atoi(attribute(element, "s"))
			}
		}
	}
	return tooLarge("the row", maxRow)
}

func (d *decoder) nextRow(s *sheet) (reply, error) {
	number := s.coming
	if number == 0 {
		return reply{}, nil
	}
	if err := d.lookAhead(s); err != nil {
		return reply{}, err
	}
	for ; s.current < number; s.current++ { // the library also stops at the rows that are not stored
		if !s.rows.Next() {
			return reply{}, cmp.Or(s.rows.Error(), io.ErrUnexpectedEOF)
		}
	}
	values, err := s.rows.Columns()
	cells := make([]string, len(s.styles))
	for i, value := range values {
		cells[i] = d.text(strings.TrimSpace(value), s.styles[i])
	}
	return reply{Texts: cells, Number: number}, err
}

// text returns a cell's raw value as a CSV file would have it.
func (d *decoder) text(value string, style int) string {
	v, err := strconv.ParseFloat(value, 64)
	switch {
	case style < 0 || err != nil:
	case style < len(d.isTime) && d.isTime[style] && v >= 0 && v <= 1e6:
		return d.timeOf(v)
	case strings.ContainsAny(value, "eE") && v >= 1 && v < 1e20:
		// In full, so that an exact 1.6E+15 is not taken for a rounded time.
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return value
}

// timeOf writes days since the workbook's epoch in ISO 8601. With a date, their 15 digits are
// good to the millisecond. The library's own conversion keeps only whole seconds.
func (d *decoder) timeOf(days float64) string {
	whole, part := math.Modf(days)
	clock := time.Duration(part * float64(24*time.Hour))
	if whole < 2 { // a time of day, maybe past midnight
		return time.Time{}.Add(clock.Round(time.Microsecond)).Format("15:04:05.999999")
	}
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if d.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	return epoch.AddDate(0, 0, int(whole)).Add(clock.Round(time.Millisecond)).Format("2006-01-02T15:04:05.999")
}

// tokens walks over the XML of a part, within the limits on the size of a token and on nesting.
type tokens struct {
	decoder *xml.Decoder
	input   io.LimitedReader
	depth   int
}

func openTokens(part *zip.File) (*tokens, error) {
	r, err := part.Open() // it holds nothing but memory, and so needs no closing
	t := &tokens{input: io.LimitedReader{R: r}}
	t.decoder = xml.NewDecoder(&t.input)
	t.decoder.CharsetReader = charset.NewReaderLabel // as in the library
	return t, err
}

func (t *tokens) next() (xml.Token, error) {
	t.input.N = maxToken
	token, err := t.decoder.Token()
	switch token.(type) {
	case xml.StartElement:
		t.depth++
	case xml.EndElement:
		t.depth--
	}
	if t.input.N == 0 {
		return nil, tooLarge("a cell of the workbook", maxToken)
	}
	if t.depth > maxDepth {
		return nil, refusal{fmt.Errorf("the workbook's XML is nested deeper than the limit of %d", maxDepth)}
	}
	return token, err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

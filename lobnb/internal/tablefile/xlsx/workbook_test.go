package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"testing"
)

func fixture(t *testing.T, name string) []byte {
	content, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// readAll returns the rows of the first sheet, each as its number and its cells.
func readAll(content []byte) (lines []string, err error) {
	book, err := Open(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
	if err != nil {
		return nil, err
	}
	rows, err := book.Rows(0)
	for err == nil {
		var cells [][]byte
		if cells, err = rows.Next(); err == nil {
			lines = append(lines, fmt.Sprintf("%d: %s", rows.Number(), bytes.Join(cells, []byte("|"))))
		}
	}
	if err == io.EOF {
		err = nil
	}
	return lines, errors.Join(err, book.Close())
}

func TestReadsWhatOpenpyxlXlsxWriterAndPandasWrite(t *testing.T) {
	const values = ": 2024-03-04T09:30:00.123|13:59:59.999|8.279999999999999|1709544600123456|买 <&>|3"
	for name, row := range map[string]string{"openpyxl": "3", "xlsxwriter": "3", "xlsxwriter_inline_1904": "3", "pandas": "2"} {
		lines, err := readAll(fixture(t, name+".xlsx"))
		if err != nil || len(lines) < 2 || lines[0] != "1: when|clock|price|micros|text|sum" || lines[len(lines)-1] != row+values {
			t.Errorf("%s: %q, and the error %v", name, lines, err)
		}
	}
}

// Excel 2013 adds a second element called workbookPr, which says nothing of the epoch.
func TestTheEpochOf1904BesideAnExtension(t *testing.T) {
	lines, err := readAll(fixture(t, "d1904_excel2013.xlsx"))
	if err != nil || len(lines) != 7 || !strings.HasPrefix(lines[1], "2: 2024-03-04T09:30:00|100.25|") {
		t.Errorf("%q, and the error %v", lines, err)
	}
}

const (
	sheetPart   = "xl/worksheets/sheet1.xml"
	stringsPart = "xl/sharedStrings.xml"
)

// withPart returns XlsxWriter's workbook with one part replaced.
func withPart(t *testing.T, name, text string) []byte {
	content := fixture(t, "xlsxwriter.xlsx")
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, part := range archive.File {
		if part.Name != name {
			err = errors.Join(err, w.Copy(part))
		}
	}
	part, _ := w.CreateHeader(&zip.FileHeader{Name: name})
	_, writeErr := io.WriteString(part, text)
	if err := errors.Join(err, writeErr, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestRowsWithoutReferencesAndWithGaps(t *testing.T) {
	sheet := `<worksheet><sheetData><row><c><v>1.6E+15</v></c><c/></row><row/><row r="9"><c r="C9" t="s"><v>0</v></c></row>` +
		`<row><c t="str" s="1"><f>A1</f><v>5</v></c></row></sheetData></worksheet>`
	lines, err := readAll(withPart(t, sheetPart, sheet))
	if got := strings.Join(lines, ", "); err != nil || got != "1: 1600000000000000|, 2: |, 9: ||when, 10: 5||" {
		t.Errorf("%s, and the error %v", got, err)
	}
}

func TestDamageAndLimitsAreReportedAndLeaveNoFiles(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	const start = `<worksheet><sheetData><row r="1"><c><v>1</v></c></row><row r="2">`
	long := strings.Repeat("x", 400<<10)
	for name, c := range map[string]struct{ part, text, want string }{
		"a sheet cut short":  {sheetPart, start + "<c><v>2", "corrupt"},
		"a bad entity":       {sheetPart, start + "<c><v>&</v></c></row></sheetData></worksheet>", "corrupt"},
		"a missing string":   {sheetPart, start + `<c t="s"><v>99</v></c></row></sheetData></worksheet>`, "text is missing"},
		"a row that returns": {sheetPart, start + `</row><row r="1"/></sheetData></worksheet>`, "out of order"},
		"a wide row":         {sheetPart, start + strings.Repeat("<c/>", 20_000), "outside the sheet"},
		"a long cell":        {sheetPart, start + "<c><v>" + long + long, "limit of 0.5 MiB"},
		"a long row":         {sheetPart, start + strings.Repeat("<c><v>"+long+"</v></c>", 22), "limit of 8 MiB"},
		"deep nesting":       {sheetPart, start + strings.Repeat("<a>", 1000), "nested deeper"},
		"strings cut short":  {stringsPart, "<sst><si><t>a", "corrupt"},
		"much text":          {stringsPart, "<sst>" + strings.Repeat("<si><t>"+long+"</t></si>", 170), "limit of 64 MiB"},
		"many styles":        {"xl/styles.xml", "<styleSheet>" + strings.Repeat("<xf/>", 1<<20), "elements"},
	} {
		_, err := readAll(withPart(t, c.part, c.text))
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, ErrCorrupt) == strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
	if left, err := fs.Glob(os.DirFS(temporary), "*"); err != nil || len(left) > 0 {
		t.Errorf("%v are left, and the error is %v", left, err)
	}
}

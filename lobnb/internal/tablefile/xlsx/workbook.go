// Package xlsx reads the sheets of an Excel workbook as rows of text, with excelize.
//
// Only the decoder imports the library. A notebook cell runs it in another
// process: see package helper.
package xlsx

import (
	"errors"
	"io"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
)

// ErrCorrupt reports data that cannot be a workbook.
var ErrCorrupt = errors.New("the workbook is corrupt")

// request asks to open the workbook, to start on a sheet, or else for a sheet's next row.
type request struct {
	Open, Start bool
	Sheet       int
}

// reply has the names of the sheets, or the cells of a row. Number is 0 after the last row.
type reply struct {
	Texts  []string
	Number int
}

// Workbook is an open xlsx file.
type Workbook struct {
	decoder helper.Service[request, reply]
	sheets  []string
}

// Open reads the list of sheets, the styles and the shared strings.
func Open(file *io.SectionReader) (*Workbook, error) {
	decoder, err := newDecoder(file)
	if err != nil {
		return nil, err
	}
	sheets, err := decoder.Ask(request{Open: true})
	if err != nil {
		return nil, errors.Join(err, decoder.Close())
	}
	return &Workbook{decoder, sheets.Texts}, nil
}

// Close removes the workbook's temporary files. It does not close the file that was given to Open.
func (w *Workbook) Close() error { return w.decoder.Close() }

// Sheets returns the names of the sheets.
func (w *Workbook) Sheets() []string { return w.sheets }

// Rows starts to read the sheet with that index in Sheets, and ends any earlier Rows of that sheet.
func (w *Workbook) Rows(sheet int) (*Rows, error) {
	_, err := w.decoder.Ask(request{Start: true, Sheet: sheet})
	return &Rows{book: w, sheet: sheet}, err
}

// Rows reads one sheet.
type Rows struct {
	book          *Workbook
	sheet, number int
}

// Number returns the number of the last row read, as the spreadsheet shows it.
func (r *Rows) Number() int { return r.number }

// Next returns the cells of the next row that the sheet stores, or io.EOF. A row is as wide
// as the widest so far. Dates and times are in ISO 8601, and a formula gives its stored value.
func (r *Rows) Next() ([][]byte, error) {
	row, err := r.book.decoder.Ask(request{Sheet: r.sheet})
	if err != nil {
		return nil, err
	}
	if row.Number == 0 {
		return nil, io.EOF
	}
	r.number = row.Number
	cells := make([][]byte, len(row.Texts))
	for i, text := range row.Texts {
		cells[i] = []byte(text)
	}
	return cells, nil
}

//go:build lobnb_cell

package xlsx

import (
	"io"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
)

func newDecoder(file *io.SectionReader) (helper.Service[request, reply], error) {
	return helper.Start[request, reply]("read-xlsx", file, ErrCorrupt)
}

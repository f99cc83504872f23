//go:build lobnb_cell

package parquet

import (
	"io"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/helper"
)

func newDecoder(file *io.SectionReader) (helper.Service[pageRequest, decoded], error) {
	return helper.Start[pageRequest, decoded]("read-parquet", file, ErrCorrupt)
}

func newEncoder(noFile *io.SectionReader) (helper.Service[batch, []byte], error) {
	return helper.Start[batch, []byte]("write-parquet", noFile, ErrCorrupt)
}

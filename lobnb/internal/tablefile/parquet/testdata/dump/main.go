// Dump prints a Parquet file as JSON, for bench/check_parquet.py. A cell is null,
// or its text in base64 and, if the reader gives one, its number.
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"os"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
)

type cell struct {
	Text   []byte
	Number string
}

func main() {
	log.SetFlags(0)
	content, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	r, err := parquet.NewReader(io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))))
	if err != nil {
		log.Fatal(err)
	}
	columns := make([][]*cell, len(r.Names()))
	for r.Advance() == nil {
		for i := range columns {
			c := &cell{Text: append([]byte{}, r.Text(i)...)}
			if v, ok := r.Float(i); ok {
				c.Number = fmt.Sprint(v)
			}
			if r.Null(i) {
				c = nil
			}
			columns[i] = append(columns[i], c)
		}
	}
	if r.Err() != nil {
		log.Fatal(r.Err())
	}
	err = json.NewEncoder(os.Stdout).Encode(map[string]any{"names": r.Names(), "passed_over": r.PassedOver(), "columns": columns})
	if err != nil {
		log.Fatal(err)
	}
}

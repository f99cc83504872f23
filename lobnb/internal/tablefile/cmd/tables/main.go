//go:build !lobnb_cell

// Tables reads and writes Parquet and xlsx for notebook cells, which do not link
// the libraries for them. Package helper starts it.
package main

import (
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile/parquet"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile/xlsx"
)

func main() {
	// When a cell is interrupted its pipes close, and the service then removes its temporary files.
	signal.Ignore(os.Interrupt, syscall.SIGPIPE)
	services := map[string]func() error{"read-parquet": parquet.ServeReader, "write-parquet": parquet.ServeWriter, "read-xlsx": xlsx.Serve}
	if len(os.Args) != 2 || services[os.Args[1]] == nil {
		fmt.Fprintln(os.Stderr, "This program serves notebook cells, and is not run by hand.")
		os.Exit(2)
	}
	if err := services[os.Args[1]](); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

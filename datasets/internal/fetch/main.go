// Command fetch downloads a day of the catalogue for a notebook cell. It imports no
// other module, so it builds in seconds and wherever the cell does.
package main

import (
	"context"
	"log"
	"os"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/datasets/download"
)

func main() {
	log.SetFlags(0)
	day, ok := datasets.Find(os.Args[len(os.Args)-1])
	if !ok {
		log.Fatalf("name one of the days %v", datasets.Names())
	}
	if _, err := download.Fetch(context.Background(), day, os.Stderr); err != nil {
		log.Fatal(err)
	}
}

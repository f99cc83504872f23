package feed_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/feed"
)

func TestATarOfAGoodFileIsRefusedByName(t *testing.T) {
	var packed bytes.Buffer
	w, text := tar.NewWriter(&packed), []byte(datasets.RawExcerpt())
	headerErr := w.WriteHeader(&tar.Header{Name: "book.csv", Size: int64(len(text))})
	if _, err := w.Write(text); errors.Join(headerErr, err, w.Close()) != nil {
		t.Fatal(headerErr, err)
	}
	if _, err := feed.NewReader(&packed, "book.tar", feed.Options{}); err == nil || !strings.Contains(err.Error(), "tar archive") {
		t.Errorf("got %v", err)
	}
}

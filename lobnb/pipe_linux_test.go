package lobnb_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

func TestTradesMayComeThroughAPipeOnce(t *testing.T) {
	quotes, trades := testfiles.Case(t, "flow/control/book.csv"), testfiles.Case(t, "flow/control/trades.csv")
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = r.Close() }()
	go func() {
		_, _ = w.Write(lobnb.Must(os.ReadFile(trades))) // a short write shows as other volumes
		_ = w.Close()
	}()
	pipe := fmt.Sprint("/dev/fd/", r.Fd())
	day := lobnb.Must(lobnb.Open(quotes, lobnb.Trades(pipe)))
	if got, want := csvOf(t, day.Frame()), csvOf(t, lobnb.Must(lobnb.Open(quotes, lobnb.Trades(trades))).Frame()); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if _, err := day.Fills(); err == nil || !strings.Contains(err.Error(), pipe+" can be read only once") {
		t.Errorf("a second pass gives %v", err)
	}
}

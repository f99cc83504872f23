package lobnb_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/testfiles"
)

func TestOnlyExactWaitsAreCalledExact(t *testing.T) {
	orders := testfiles.Case(t, "flow/id-reused/orders.csv")
	trades := lobnb.Trades(testfiles.Case(t, "flow/id-reused/trades.csv"))
	lobster := testfiles.Case(t, "vendors/lobster-few-levels") + "/TEST_2024-03-04_34199000_57600000_message_"

	var lossy strings.Builder
	for i, line := range strings.SplitAfter(string(lobnb.Must(os.ReadFile(orders))), "\n") {
		if i%10 != 9 {
			lossy.WriteString(line)
		}
	}
	damaged := filepath.Join(t.TempDir(), "orders.csv")
	if err := os.WriteFile(damaged, []byte(lossy.String()), 0o600); err != nil {
		t.Fatal(err)
	}

	for _, c := range []struct {
		path    string
		options []lobnb.Option
		size    float64
		want    string
	}{
		{orders, []lobnb.Option{trades}, 0, "the waits are exact"},
		{orders, []lobnb.Option{trades}, 500, "the waits are estimates"},
		{damaged, []lobnb.Option{trades}, 0, "are doubtful"},
		{lobster + "2.csv", nil, 0, "the waits are exact"},
		{lobster + "1.csv", nil, 0, "some orders waited where it has levels and trades"},
	} {
		day := lobnb.Must(lobnb.Open(c.path, c.options...))
		orders := []lobnb.Option{lobnb.Ticks(2)}
		if c.size > 0 {
			orders = append(orders, lobnb.Size(c.size))
		}
		fills := lobnb.Must(day.Fills(orders...))
		if !strings.Contains(fills.String(), c.want) {
			t.Errorf("%s: got %q, want %q", c.path, fills, c.want)
		}
	}
}

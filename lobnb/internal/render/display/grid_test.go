package display

import (
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

func TestALongTableShowsItsEnds(t *testing.T) {
	var rows [][]any
	for i := range 61 {
		rows = append(rows, []any{i})
	}
	if got := strings.Join(strings.Fields(Text(tablefile.FromRows([]string{"i"}, rows...))), " "); got != "i 0 1 2 3 4 … 56 57 58 59 60 61 rows × 1 column." {
		t.Errorf("got %q", got)
	}
}

func TestALongTableShowsRowsThatHaveValues(t *testing.T) {
	for _, c := range []struct {
		from, to int // the rows that have a value
		want     string
	}{
		{31, 98, "i x … … 31 1 32 1 33 1 34 1 35 1 … … 93 1 94 1 95 1 96 1 97 1 … … 100 rows × 2 columns. " +
			"The view skips 31 rows with missing values at the start. The view skips 2 rows with missing values at the end. " +
			"Missing values: 33 in x. Unlike gota's statistics, frame.Describe skips them."},
		{70, 72, "i x 0 1 2 3 4 … … 95 96 97 98 99 100 rows × 2 columns. " +
			"Missing values: 98 in x. Unlike gota's statistics, frame.Describe skips them."},
	} {
		var rows [][]any
		for i := range 100 {
			rows = append(rows, []any{i, nil})
			if c.from <= i && i < c.to {
				rows[i][1] = 1
			}
		}
		if got := strings.Join(strings.Fields(Text(tablefile.FromRows([]string{"i", "x"}, rows...))), " "); got != c.want {
			t.Errorf("got %q", got)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	frame := tablefile.FromRows([]string{"<b>", "n"}, []any{"<script>$x$</script>", -1.5}, []any{"=1+1", nil}, []any{"a,\"b\"\x1b", 2})
	if html := newGrid(frame).html(); strings.Contains(html, "<script") || strings.Contains(html, "<b>") || strings.Contains(html, "$x$") || !strings.Contains(html, "&lt;script&gt;") {
		t.Errorf("got %s", html)
	}
	if strings.Contains(newGrid(frame).text(), "\x1b") {
		t.Error("an escape character reaches the terminal")
	}
	var text strings.Builder
	if err := tablefile.WriteCSV(&text, frame); err != nil || text.String() != "<b>,n\n<script>$x$</script>,-1.5\n'=1+1,\n\"a,\"\"b\"\"\x1b\",2\n" {
		t.Errorf("got %q, error %v", text.String(), err)
	}
}

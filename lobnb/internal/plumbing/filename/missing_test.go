package filename

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTheErrorSaysWhereItLookedAndWhatWasMeant(t *testing.T) {
	home := t.TempDir()
	files := fstest.MapFS{"above.csv": {}, "here/book.csv.gz": {}, "here/trades.csv": {}, "here/data/day1.csv": {}, "here/data/day2.csv": {}}
	if err := os.CopyFS(home, files); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Join(home, "here"))
	for path, want := range map[string]string{
		"other.csv":     ` in HOME/here; advice`,
		"":              ` in HOME/here; advice`,
		"above.csv":     ` in HOME/here; it is in the folder above, so write "../above.csv"`,
		"ab*.csv":       ` in HOME/here, and no file matches this pattern; it is in the folder above, so write "../ab*.csv"`,
		"*.txt":         ` in HOME/here, and no file matches this pattern; advice`,
		"book.csv":      ` in HOME/here; did you mean "book.csv.gz"?`,
		"Trdaes.CSV":    ` in HOME/here; did you mean "trades.csv"?`,
		"data/day3.csv": ` in HOME/here/data; advice`,
		"date/day1.csv": `, and neither does the folder HOME/here/date; did you mean "data/day1.csv"?`,
	} {
		err := Missing(path, "advice")
		want = `"` + path + `": file does not exist` + strings.ReplaceAll(want, "HOME", home)
		if !errors.Is(err, fs.ErrNotExist) || err.Error() != want {
			t.Errorf("got  %v\nwant %s", err, want)
		}
	}
}

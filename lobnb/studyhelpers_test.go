package lobnb_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/synth"
)

const studyHeader = "time,symbol,bid_price_0,ask_price_0,bid_size_0,ask_size_0,bid_price_1,ask_price_1,bid_size_1,ask_size_1\n"

// studyLines returns a thin synthetic market as rows under studyHeader.
func studyLines(symbol, start string, length time.Duration, seed uint64) (lines []string) {
	m := synth.FDAX(seed)
	m.Close, m.Events, m.Levels = m.Open+length, int(length/(5*time.Second)), 2
	from := lobnb.Must(time.Parse("2006-01-02 15:04", start))
	opening := time.Time{}
	for s := range m.Snapshots() {
		if lines == nil {
			opening = s.Time
		}
		line := from.Add(s.Time.Sub(opening)).Format("2006-01-02T15:04:05.000Z") + "," + symbol
		for k := range 2 {
			bid, ask := s.Level(lobnb.Bid, k), s.Level(lobnb.Ask, k)
			line += fmt.Sprintf(",%v,%v,%v,%v", bid.Price, ask.Price, bid.Size, ask.Size)
		}
		lines = append(lines, line+"\n")
	}
	return lines
}

func writeStudyFile(t *testing.T, name string, lines []string) {
	t.Helper()
	_ = os.MkdirAll(filepath.Dir(name), 0o777)
	if err := os.WriteFile(name, []byte(studyHeader+strings.Join(lines, "")), 0o600); err != nil {
		t.Fatal(err)
	}
}

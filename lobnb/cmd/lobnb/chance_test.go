package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/tablefile"
)

func TestManyQuestionsFromAPipeGetTheAnswersOfANotebook(t *testing.T) {
	path, content := orderFile(t, time.Hour)
	cmd := program(strings.Fields("chance - --at 08:50:07,08:40 --side buy,sell --behind 0,2 --size tiny,3000 --horizon 2")...)
	cmd.Stdin = bytes.NewReader(content)
	got := rowsOf(string(lobnb.Must(cmd.Output())))

	day, want := lobnb.Must(lobnb.Open(path)), got[:1:1]
	for _, at := range []string{"08:50:07", "08:40"} {
		for _, side := range []book.Side{lobnb.Bid, lobnb.Ask} {
			for _, behind := range []int{0, 2} {
				for _, size := range []lobnb.Option{{}, lobnb.Size(3000)} {
					forecast := lobnb.Must(day.WillItFill(at, side, lobnb.Behind(behind), size, lobnb.Horizon(2)))
					var text strings.Builder
					out := tablefile.NewWriter(&text, "")
					if err := errors.Join(out.WriteFrame(forecast.Frame()), out.Close(tablefile.Remarks{})); err != nil {
						t.Fatal(err)
					}
					want = append(want, rowsOf(text.String())[1:]...)
				}
			}
		}
	}
	if len(got) != 33 || !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got\n%v\nwant\n%v", got, want)
	}
}

// The file has 40 levels of one lot, a tick apart, one of which is pulled just after the first question.
func TestCrossingWalksTheWholeBookOfItsMoment(t *testing.T) {
	start := time.Date(2024, time.March, 4, 9, 0, 0, 0, time.UTC)
	var text strings.Builder
	text.WriteString("exchange,symbol,timestamp,local_timestamp,is_snapshot,side,price,amount\n")
	set := func(seconds int, side string, price, size int) {
		at := start.Add(time.Duration(seconds) * time.Second).UnixMicro()
		fmt.Fprintf(&text, "x,Y,%d,%d,%t,%s,%d,%d\n", at, at, seconds == 0, side, price, size)
	}
	for k := range 40 {
		set(0, "bid", 100-k, 1)
		set(0, "ask", 101+k, 1)
	}
	for i := 1; i < 360; i++ {
		set(10*i, "bid", 100, 1+i%2)
		if i == 301 {
			set(10*i, "ask", 120, 0)
		}
	}
	path := fileOf(t, "levels.csv", text.String())
	out := invoke("chance", path, "--at", "09:50:09,09:50:10", "--side", "buy", "--size", "30", "--horizon", "1")
	rows := rowsOf(out.stdout)
	if len(rows) != 3 || strings.Contains(out.stderr, "shows only") {
		t.Fatalf("got %+v", out)
	}
	day := lobnb.Must(lobnb.Open(path))
	for i, want := range []float64{115.5, 115.5 + 11.0/30} {
		got := lobnb.Must(strconv.ParseFloat(rows[i+1][slices.Index(rows[0], "crossing")], 64))
		own := lobnb.Must(day.WillItFill(fmt.Sprintf("09:50:%02d", 9+i), lobnb.Bid, lobnb.Size(30))).Answer.Crossing
		if math.Abs(got-want) > 1e-9 || math.Abs(own-want) > 1e-9 {
			t.Errorf("crossing costs %v, and %v in a notebook; want %v", got, own, want)
		}
	}
	if got := lobnb.Must(day.WillItFill("09:45", lobnb.Bid, lobnb.Size(30))).Answer.Crossing; got != 115.5 {
		t.Errorf("at a sample time crossing costs %v", got)
	}
	invoke("chance", path, "--at", "09:50", "--side", "buy", "--size", "50").expect(t, 0, "", "shows only 40")
}

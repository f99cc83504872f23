package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb"
)

func readPage(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile("../../docs/results/findings.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// A slice of the run: the first days of one stock, one day of orders and one other day. It has no controls.
func TestASliceOfTheRunAgreesWithThePage(t *testing.T) {
	const data = "../../../shared/data"
	if _, err := os.Stat(data); err != nil {
		t.Skip("it needs the real order books:", err)
	}
	r := results{
		stocks: lobnb.Must(analyse(lobnb.Must(datesOf(data + "/tsinghua/sym8.csv.xz"))[:8], ofBooks...)),
		orders: lobnb.Must(analyse(lobnb.Must(namedDays(orderDays[:1], data)), ofOrders...)),
		others: lobnb.Must(analyse(lobnb.Must(namedDays(otherDays[1:2], data)), ofBooks...)),
	}
	page := readPage(t)
	for i, s := range protocol {
		days := r.others.values[s.statistic]
		if len(days) == 0 || math.IsNaN(days[0].x) || s.hasOwnTable() {
			continue
		}
		// That day is the second of the page's table.
		_, row, _ := strings.Cut(page, fmt.Sprintf("| %d. `%s` |", i+1, s.statistic))
		if cells := strings.SplitN(row, "|", 3); len(cells) < 3 || strings.TrimSpace(cells[1]) != number(days[0].x) {
			t.Errorf("the page does not give %s as %s for %s", s.statistic, number(days[0].x), days[0].stock)
		}
	}
	// The study's statistic reads six levels, so the table of depths must agree with it there.
	const day = "sse-600519-20230201"
	if got, want := r.others.of(day, atDepth(6)), r.others.of(day, "book_jump_ratio"); !(math.Abs(got-want) < 0.01) {
		t.Errorf("the ratio of jumps at six levels is %v, and the study's %v", got, want)
	}
	if _, row, _ := strings.Cut(r.depthTable(), "| "+day); row == "" || !strings.Contains(page, day+row) {
		t.Errorf("the page does not give the ratios of jumps as %s", row)
	}
	// An independent replay gives this day of orders an r of 0.22, and the chances 0.828 of a fill and 0.703 of a touch.
	for statistic, want := range map[string]float64{"measured_r": 0.22, "fill_chance": 0.828, "touch_chance": 0.703} {
		if got := r.real(statistic)[0].x; !(math.Abs(got-want) < 0.01) {
			t.Errorf("%s is %v, want %v", statistic, got, want)
		}
	}
	for _, statistic := range []string{"smile_rise", "flattened_kou", "start_left_dejd"} {
		if p := pool(statistic, r.real(statistic)); p.days != 8 || !(p.low > 0.1) {
			t.Errorf("%s is %+v on the stock's first days, but far above 0.1 on the page", statistic, p)
		}
	}

	copied := filepath.Join(t.TempDir(), "findings.md")
	if err := r.publish(copied, page); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(copied)
	if strings.Count(string(text), "| **cannot tell** |") != len(protocol) {
		t.Errorf("without controls there is a verdict:\n%s", text)
	}
	images, _ := filepath.Glob(filepath.Join(filepath.Dir(copied), "images", "*"))
	for _, image := range images {
		if !strings.Contains(page, "(images/"+filepath.Base(image)+")") {
			t.Errorf("the page does not show %s", filepath.Base(image))
		}
	}
	if len(images) != strings.Count(page, "(images/") {
		t.Errorf("the page shows other figures than %v", images)
	}
}

func TestThePageHasEveryTest(t *testing.T) {
	page := readPage(t)
	for i, s := range protocol {
		if !strings.Contains(page, fmt.Sprintf("| %d | [%s](#%s) |", i+1, s.claim, s.figure)) || !strings.Contains(page, s.about) {
			t.Errorf("docs/results/findings.md lacks %q; make it again", s.claim)
		}
	}
}

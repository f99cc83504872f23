package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestWrittenRowsAreReadBack(t *testing.T) {
	const rows = groupRows + 1001
	var out bytes.Buffer
	w := NewWriter(&out, []Column{{"x", Float}, {"n", Int}, {"s", Text}, {"b", Bool}})
	want := make([][]string, rows)
	for i := range rows {
		if want[i] = make([]string, 4); i%13 == 5 {
			w.WriteRow(slices.Repeat([]Cell{{Number: math.NaN()}}, 4))
			continue
		}
		w.WriteRow([]Cell{{Number: float64(i) / 7}, {Kind: Int, Text: fmt.Sprint(-i)},
			{Kind: Text, Text: fmt.Sprint("=é", i%3)}, {Kind: Bool, Text: fmt.Sprint(i%3 == 0)}})
		want[i] = []string{fmt.Sprint(float64(i) / 7), fmt.Sprint(-i), fmt.Sprint("=é", i%3), fmt.Sprint(i%3 == 0)}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	if got, err := readAll(out.Bytes(), 2*rows); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("%d rows that differ from the %d written, and the error %v", len(got), rows, err)
	}
}

func writeTimes(times ...time.Time) ([]byte, error) {
	var out bytes.Buffer
	w := NewWriter(&out, []Column{{"time", Time}})
	for _, t := range times {
		w.WriteRow([]Cell{{Kind: Time, Time: t}})
	}
	err := w.Close()
	return out.Bytes(), err
}

func TestTimesKeepTheirClock(t *testing.T) {
	newYork, err := time.LoadLocation("America/New_York")
	if err != nil {
		t.Fatal(err)
	}
	at := time.Date(2024, time.July, 1, 12, 0, 0, 1, time.UTC)
	for want, value := range map[string]time.Time{
		"2024-07-01T12:00:00.000000001Z":      at,
		"2024-07-01T08:00:00.000000001-04:00": at.In(newYork),
		"2024-07-01T20:00:00.000000001+08:00": at.In(time.FixedZone("", 8*3600)),
		"2024-07-01T17:30:00.000000001+05:30": at.In(time.FixedZone("IST", 19800)),
		"13:59:32.367":                        undatedEpoch.Add(50372367 * time.Millisecond),
		"00:00:00":                            undatedEpoch,
		"1 days 01:00:00.000000001":           undatedEpoch.Add(25*time.Hour + 1),
		"":                                    {},
	} {
		content, err := writeTimes(value)
		if rows, readErr := readAll(content, 2); err != nil || readErr != nil || len(rows) != 1 || rows[0][0] != want {
			t.Errorf("%q, want %q (errors %v, %v)", rows, want, err, readErr)
		}
	}
	if _, err := writeTimes(at, undatedEpoch); err == nil || !strings.Contains(err.Error(), "without a date") {
		t.Errorf("mixed times give %v", err)
	}
}

func writeDoubles(b *testing.B) []byte {
	var out bytes.Buffer
	columns := make([]Column, 40)
	for i := range columns {
		columns[i].Name = fmt.Sprint("level", i)
	}
	w := NewWriter(&out, columns)
	row := make([]Cell, 40)
	for i := range 100_000 {
		for j := range row {
			row[j].Number = float64((40*i+j)%977) / 4
		}
		w.WriteRow(row)
	}
	if err := w.Close(); err != nil {
		b.Fatal(err)
	}
	return out.Bytes()
}

func BenchmarkWriteFourMillionDoubles(b *testing.B) {
	for b.Loop() {
		writeDoubles(b)
	}
}

func BenchmarkReadFourMillionDoubles(b *testing.B) {
	content := writeDoubles(b)
	for b.Loop() {
		r, err := open(content)
		if err != nil {
			b.Fatal(err)
		}
		for r.Advance() == nil {
			for i := range 40 {
				r.Float(i)
			}
		}
		if err := errors.Join(r.Err(), r.Close()); err != nil {
			b.Fatal(err)
		}
	}
}

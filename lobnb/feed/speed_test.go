package feed

import (
	"bytes"
	"testing"
)

func count(tb testing.TB, name string, content []byte) (snapshots int) {
	r, err := NewReader(bytes.NewReader(content), name, Options{})
	if err != nil {
		tb.Fatal(err)
	}
	for r.Next() {
		snapshots++
	}
	if check(r.Close()); r.Err() != nil {
		tb.Fatal(r.Err())
	}
	return snapshots
}

func TestNoFormatAllocatesPerRow(t *testing.T) {
	short, long := samplesOf(simulate(2000)), samplesOf(simulate(4000))
	for i := range short {
		if short[i].name == "snapshots.xlsx" || short[i].format == "eurex" {
			continue // excelize allocates for every cell, and Eurex's rows are held to be put in order.
		}
		allocations := func(s sample) float64 { return testing.AllocsPerRun(1, func() { count(t, s.name, s.content) }) }
		if more := allocations(long[i]) - allocations(short[i]); more > 200 {
			t.Errorf("%s: 2000 more events take %v more allocations", short[i].name, more)
		}
	}
}

func BenchmarkFormats(b *testing.B) {
	const events = 30_000
	for _, s := range samplesOf(simulate(events)) {
		b.Run(s.name, func(b *testing.B) {
			b.SetBytes(int64(len(s.content)))
			for b.Loop() {
				count(b, s.name, s.content)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/events, "ns/snapshot")
		})
	}
}

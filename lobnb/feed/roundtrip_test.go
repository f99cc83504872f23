package feed

import (
	"bytes"
	"compress/gzip"
	"encoding/gob"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
)

type sample struct {
	name, format string
	content      []byte
}

func samplesOf(market []event) []sample {
	records := mboRecords(market)
	return []sample{
		{"updates_20240314.csv", "updates", writeUpdates(market)},
		{"snapshots.csv", "snapshots", writeSnapshots(market)},
		{"snapshots.parquet", "snapshots", snapshotsAsParquet(writeSnapshots(market))},
		{"snapshots.xlsx", "snapshots", workbookOf(sheetOf(writeSnapshots(market)), sheetStyles, sheetStrings)},
		{"bitstamp.log", "bitstamp", writeBitstamp(market)},
		{"bybit.data", "bybit", writeBybit(market)},
		{"eurex.json", "eurex", writeEurex(market)},
		{"binance-futures", "binance", writeBinance(market, true)},
		{"binance-spot", "binance", writeBinance(market, false)},
		{"quotes.v3.qsh", "qscalp", writeQScalpQuotes(3, market)},
		{"quotes.v4.qsh", "qscalp", writeQScalpQuotes(4, market)},
		{"tardis.csv", "tardis", writeTardis(market)},
		{"long.csv", "long", writeLong(market)},
		{"orders.csv", "orders", writeOrderEvents(market)},
		{"lobster.zip", "lobster", lobsterZip(writeLobster(market))},
		{"mbo.v1.dbn", "databento", writeDBN(1, 0, records)},
		{"mbo.v2.dbn", "databento", writeDBN(2, 0xffff, records)},
		{"mbo.v3.dbn", "databento", writeDBN(3, 0, records)},
		{"mbp-10.dbn", "databento", writeMBP10(market)},
		{"mbo.csv", "databento", writeMBOTable(records, false)},
		{"mbo.pretty.csv", "databento", writeMBOTable(records, true)},
	}
}

func readBytes(name string, content []byte, o Options) result {
	return drain(NewReader(bytes.NewReader(content), name, o))
}

func (res result) expectMarket(t *testing.T, market []event, levels int) {
	t.Helper()
	if len(res.must(t).snapshots) != len(market) {
		t.Fatalf("%d snapshots, want %d", len(res.snapshots), len(market))
	}
	for i, s := range res.snapshots {
		if got, want := best(s, levels), best(market[i].book, levels); got != want || levels > 0 && len(s.Bids) > levels {
			t.Fatalf("snapshot %d:\n got %s\nwant %s", i, describe(s), want)
		}
	}
}

func TestEachFormatWrittenOutIsReadBack(t *testing.T) {
	market := simulate(1500) // more rows than are read ahead
	var seen []string
	for _, s := range samplesOf(market) {
		seen = append(seen, s.format)
		t.Run(s.name, func(t *testing.T) {
			res := readBytes(s.name, s.content, Options{})
			res.expectMarket(t, market, 0)
			if res.report.Format != s.format {
				t.Errorf("taken for %s", res.report.Format)
			}
			readBytes(s.name, s.content, Options{Format: s.format, Levels: 3}).expectMarket(t, market, 3)

			var stored bytes.Buffer
			var report Report
			check(gob.NewEncoder(&stored).Encode(res.report))
			check(gob.NewDecoder(&stored).Decode(&report))
			if !reflect.DeepEqual(report, res.report) {
				t.Errorf("gob turns %v into %v", res.report, report)
			}
		})
	}
	for _, format := range Formats() {
		// These are tested with the events: they come as a pair, or cannot write several changes as one.
		if format != "shanghai" && format != "itch" && !strings.HasSuffix(format, "trades") && !slices.Contains(seen, format) {
			t.Errorf("no sample of %s", format)
		}
	}
}

// inHalves compresses each half on its own, as joining two files would.
func inHalves(content []byte, newWriter func(io.Writer) io.WriteCloser) []byte {
	var out bytes.Buffer
	for _, half := range [][]byte{content[:len(content)/2], content[len(content)/2:]} {
		w := newWriter(&out)
		_, err := w.Write(half)
		check(err)
		check(w.Close())
	}
	return out.Bytes()
}

func gzipped(content []byte) []byte {
	return inHalves(content, func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })
}

func zstdFrames(content []byte) []byte {
	return inHalves(content, func(w io.Writer) io.WriteCloser {
		z, err := zstd.NewWriter(w, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(1<<16))
		check(err)
		return z
	})
}

func TestEachFormatInContainersFromAPipe(t *testing.T) {
	market := simulate(40)
	for _, s := range samplesOf(market) {
		zipped := zipOf(map[string][]byte{"folder/" + s.name: s.content, "__MACOSX/._x": nil, "README.txt": nil})
		for container, content := range map[string][]byte{"plain": s.content, "gzip": gzipped(s.content), "zstd": zstdFrames(s.content), "zip": zipped} {
			t.Run(s.name+"/"+container, func(t *testing.T) {
				drain(NewReader(iotest.HalfReader(bytes.NewReader(content)), s.name, Options{})).expectMarket(t, market, 0)
			})
		}
	}
}

func TestACutOffFileIsNeverReadSilently(t *testing.T) {
	market := simulate(300)
	for _, s := range samplesOf(market) {
		for container, content := range map[string][]byte{"gzip": gzipped(s.content), "zstd": zstdFrames(s.content)} {
			cut := content[:len(content)-30]
			if res := readBytes(s.name, cut, Options{}); res.err == nil {
				t.Errorf("%s in %s: no error", s.name, container)
			} else {
				res.expectError(t, s.name, "cut off")
			}
			// The index of a zip or of Parquet is at its end, so nothing can be kept.
			if res := readBytes(s.name, cut, Options{Lenient: true}); s.content[0] != 'P' {
				res.expectNote(t, "end of the file is lost", 1, "cut off")
				if len(res.snapshots) < 100 {
					t.Errorf("%s in %s: only %d snapshots kept", s.name, container, len(res.snapshots))
				}
			}
		}
	}
}

func TestTheWrongFormatIsRefused(t *testing.T) {
	for _, s := range samplesOf(simulate(5)) {
		for _, format := range Formats() {
			if res := readBytes(s.name, s.content, Options{Format: format}); format != s.format && res.err == nil && res.noteOn("not books").Count == 0 {
				t.Errorf("%s is read as %s, with %d snapshots", s.name, format, len(res.snapshots))
			}
		}
	}
}

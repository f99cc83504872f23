//go:build compat

package compat_test

import (
	"io/fs"
	"os"
	"path"
	"strings"
	"sync/atomic"
	"testing"
)

var realData = absolute("../../shared/data")

// symbols chooses an instrument in the files that hold several.
var symbols = map[string]string{
	"china/tick.zip": " --symbol 300122.SZ",
	"databento/dbeq-basic-20240703.mbp-10.dbn.zst": " --symbol ASAI@41",
}

// The tsinghua files are all alike and hold months of days, so one of them is enough.
const tsinghuaFile = "tsinghua/sym5.csv.xz"

func needRealData(t *testing.T) {
	if _, err := os.Stat(realData); err != nil {
		t.Skip("needs the real order books in ../shared/data, which are not part of the repository")
	}
}

func TestRealDays(t *testing.T) {
	needRealData(t)
	t.Parallel()
	names, err := fs.Glob(os.DirFS(realData), "*/*")
	must(t, err)
	var opened atomic.Bool
	for _, name := range names {
		if path.Dir(name) == "tsinghua" && name != tsinghuaFile {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if checkRealFile(t, name) {
				opened.Store(true)
			}
		})
	}
	t.Cleanup(func() {
		if !opened.Load() {
			t.Error("the release opened none of the files")
		}
	})
}

// checkRealFile goes as far with a file as the latest release does, and reports whether that opened it.
func checkRealFile(t *testing.T, name string) (opened bool) {
	for _, command := range []string{"snapshots", "samples", "study"} {
		line := lineOf(t, command, "$DATA/"+name)
		// A study fits every instrument. But the first release mixed up the venues of this one file.
		if command != "study" || strings.Contains(name, "dbeq-") {
			line += symbols[name]
		}
		released := latest.run(t, line)
		if released.status != 0 {
			t.Logf("%s is not compared, since the release refuses: %.150s", command, strings.TrimSpace(released.stderr))
			break
		}
		opened = true
		t.Run(command, func(t *testing.T) { checkBeside(t, line, released) })
	}
	return opened
}

// flowDays has a real day for each kind of order flow, and a time at which to place an order.
var flowDays = map[string]struct{ source, at string }{
	"rts":      {"$DATA/moex/Stock.RTS-12.13_FT.2013-12-10.qsh --trades $DATA/moex/Ticks.RTS-12.13_FT.2013-12-10.qsh", "15:00"},
	"shanghai": {"$DATA/shanghai-orders/SHorders.zip --trades $DATA/shanghai-orders/SHtrans.zip --symbol 600536.SH --hours 09:30-11:30,13:00-14:57", "14:00"},
	"binance":  {"$DATA/binance/btcusdt_20240808.gz --step 1s", "2024-08-08T23:59:00"},
	"e-mini":   {"$DATA/databento/esh4-glbx-mdp3-20231225.mbo.dbn.zst --step 5s", "2023-12-25T23:45:00"},
	"volume":   {"$DATA/china/sse_600519_20230201.csv.gz", "14:00"},
}

func TestOrderFlowOfRealDays(t *testing.T) {
	needRealData(t)
	t.Parallel()
	for name, day := range flowDays {
		for _, command := range []string{
			"check", "samples", "trades", "fills", "fills --size 20 --at-levels", "impatience",
			"chance --side buy --behind 1 --at " + day.at, "study --out results --analyses impatience,fills",
		} {
			t.Run(name+"/"+command, func(t *testing.T) {
				t.Parallel()
				checkLine(t, command+" "+day.source, 0)
			})
		}
	}
}

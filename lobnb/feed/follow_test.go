package feed

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
)

const liveHeader = "time,bid_price,bid_size,ask_price,ask_size\n"

// liveRows returns a row for each second from one to before another, whose bid has that size.
func liveRows(from, to int) (text string) {
	for i := from; i < to; i++ {
		text += fmt.Sprintf("2024-03-11 10:%02d:%02d,100,%d,101,5\n", i/60, i%60, i)
	}
	return text
}

func appendTo(path, text string) {
	file, err := os.OpenFile(path, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	check(err)
	_, err = file.WriteString(text)
	check(errors.Join(err, file.Close()))
}

// follower collects the size of each bid or trade that Follow gives. The tests run on a clock of their own, so none waits.
type follower struct {
	t     *testing.T
	mutex sync.Mutex
	sizes []int
	err   error
	stop  func() Report
}

func follow(t *testing.T, path string, o Options) *follower {
	ctx, cancel := context.WithCancel(t.Context())
	f, ended := &follower{t: t}, make(chan Report)
	go func() {
		r, err := Follow(ctx, path, o)
		var report Report
		if err == nil {
			for e := r.NextEvent(); e != nil; e = r.NextEvent() {
				size := -e.Size
				if e.Action == book.Quote {
					size = e.Book.Level(book.Bid, 0).Size
				}
				f.mutex.Lock()
				f.sizes = append(f.sizes, int(size))
				f.mutex.Unlock()
			}
			report, err = r.Report(), errors.Join(r.Err(), r.Close(), errors.New("it has ended"))
		}
		f.mutex.Lock()
		f.err = err
		f.mutex.Unlock()
		ended <- report
	}()
	f.stop = sync.OnceValue(func() Report { cancel(); return <-ended })
	t.Cleanup(func() { f.stop() })
	return f
}

func (f *follower) soFar() ([]int, error) {
	time.Sleep(4 * time.Second)
	f.mutex.Lock()
	defer f.mutex.Unlock()
	return slices.Clone(f.sizes), f.err
}

// hasUpTo requires each row from the first to before some second, once.
func (f *follower) hasUpTo(to int) {
	f.t.Helper()
	var want []int
	for i := 1; i < to; i++ {
		want = append(want, i)
	}
	if got, err := f.soFar(); !slices.Equal(got, want) || err != nil {
		f.t.Fatalf("the rows are %v, with the error %v; want those before %d", got, err, to)
	}
}

func TestAFollowedFileLosesAndRepeatsNothing(t *testing.T) {
	half := liveRows(30, 31)[:24] // which ends within the bid's size
	for name, then := range map[string]func(path string){
		"it grows":                  func(path string) { appendTo(path, liveRows(30, 50)[len(half):]) },
		"it is renamed in mid-line": func(path string) { check(os.Rename(path, path+".1")); appendTo(path, liveRows(30, 50)[len(half):]) },
		"it is renamed after a last write": func(path string) {
			appendTo(path, liveRows(30, 35)[len(half):])
			check(os.Rename(path, path+".1"))
			time.Sleep(time.Second)
			appendTo(path+".1", liveRows(35, 40))
			appendTo(path, liveHeader+liveRows(40, 50))
		},
		"its writer dies, and starts again from earlier": func(path string) {
			check(os.Remove(path))
			appendTo(path, liveHeader+liveRows(20, 29)+liveRows(30, 50))
		},
		"it is emptied": func(path string) { check(os.Truncate(path, 0)); appendTo(path, liveHeader+liveRows(30, 50)) },
		"it is emptied, and outgrows its old size at once": func(path string) {
			check(os.WriteFile(path, []byte(liveHeader+liveRows(10, 29)+liveRows(30, 50)), 0o600))
		},
		"a longer copy takes its place": func(path string) {
			appendTo(path+".new", liveHeader+liveRows(1, 50))
			check(os.Rename(path+".new", path))
		},
		"its source reconnects": func(path string) {
			appendTo(path, liveRows(30, 31)[len(half):]+liveHeader+liveRows(5, 30)+liveRows(31, 50))
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				path := filepath.Join(t.TempDir(), "book.csv")
				appendTo(path, "")
				f := follow(t, path, Options{})
				f.hasUpTo(0)
				appendTo(path, liveHeader+liveRows(1, 4))
				f.hasUpTo(4)
				appendTo(path, liveRows(4, 30)+half)
				f.hasUpTo(30)
				then(path)
				f.hasUpTo(50)
				appendTo(path, liveRows(50, 2500)) // which is far enough for blocks
				f.hasUpTo(2500)
				appendTo(path, liveRows(2500, 2501))
				f.hasUpTo(2501)
			})
		})
	}
}

func TestAFollowedFolderGainsFiles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		file := func(n int) string { return filepath.Join(dir, fmt.Sprintf("book-%d.csv", n)) }
		f := follow(t, dir, Options{})
		appendTo(filepath.Join(dir, "notes.txt"), "no book\n")
		f.hasUpTo(0)
		appendTo(file(8), liveHeader+liveRows(1, 10))
		appendTo(file(9), liveHeader+liveRows(10, 20))
		f.hasUpTo(20)
		appendTo(file(9), liveRows(20, 30))
		f.hasUpTo(30)
		appendTo(file(10), liveHeader[:9])
		f.hasUpTo(30)
		appendTo(file(10), liveHeader[9:]+liveRows(25, 29)+liveRows(30, 40))
		f.hasUpTo(40)
		if note := (result{report: f.stop()}).noteOn("after a restart"); note.Count != 4 {
			t.Errorf("the note on the overlap is %v", note)
		}
	})
}

func TestAFollowedFolderGainsEurexsMinutes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		f := follow(t, dir, Options{Events: true, Symbol: "FDAX"})
		var want []int
		for minute := 30; minute < 34; minute++ {
			name, at := fmt.Sprint("26T09_", minute), fmt.Sprint("26T09:", minute)
			for _, files := range []eurexFolder{
				eurexFolder{}.trades(name, eurexTrade(juneDAX, at+":30", 101, float64(minute), "")),
				eurexFolder{}.book(name, eurexDepth(juneDAX, at+":01", 100, 101), eurexDepth(juneDAX, at+":59", 99, 101)),
			} {
				for file, content := range files {
					appendTo(filepath.Join(dir, file), string(content))
				}
				time.Sleep(time.Second)
			}
			want = append(want, 1, -minute, 1)
			if got, err := f.soFar(); !slices.Equal(got, want) || err != nil {
				t.Fatalf("the events are %v, with the error %v; want %v", got, err, want)
			}
		}
		if notes := f.stop().Notes; len(notes) != 1 {
			t.Errorf("the notes are %v, want only that on the expiry", notes)
		}
	})
}

func TestTradesBesideAFollowedBookAreWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		quotes, trades := filepath.Join(t.TempDir(), "book.csv"), filepath.Join(t.TempDir(), "trades.csv")
		trade := func(second int) string { return fmt.Sprintf("2024-03-11 10:00:%02d,101,%d,buy\n", second, second) }
		appendTo(quotes, liveHeader+liveRows(1, 7))
		appendTo(trades, "time,price,size,side\n"+trade(2)+trade(3))
		f := follow(t, quotes, Options{Events: true, Trades: trades})
		time.Sleep(4 * time.Second)
		if got, err := f.soFar(); !slices.Equal(got, []int{1, -2, 2}) || err != nil {
			t.Errorf("while a further trade may come, the events are %v, with the error %v", got, err)
		}
		appendTo(trades, trade(5)+trade(9))
		if got, err := f.soFar(); !slices.Equal(got, []int{1, -2, 2, -3, 3, 4, -5, 5, 6}) || err != nil {
			t.Errorf("the events are %v, with the error %v", got, err)
		}
	})
}

func TestAFaultInFollowedDataIsToldAtOnce(t *testing.T) {
	for text, want := range map[string]string{
		liveHeader + liveRows(1, 20) + "2024-03-11 10:00:20,oops,1,101,5\n":                  `line 21, column "bid_price"`,
		"symbol," + liveHeader + strings.Repeat("A,"+liveRows(1, 2)+"B,"+liveRows(1, 2), 10): "at least 2 instruments",
	} {
		synctest.Test(t, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "book.csv")
			appendTo(path, text)
			if _, err := follow(t, path, Options{}).soFar(); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("the error is %v, want %s", err, want)
			}
		})
	}
}

func TestEveryFormatGivesTheSameBooksWhileItIsWritten(t *testing.T) {
	for _, file := range samplesOf(simulate(300)) {
		if isReadFromItsEnd(file.name) {
			continue
		}
		synctest.Test(t, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), file.name)
			appendTo(path, "")
			f := follow(t, path, Options{})
			for piece := range slices.Chunk(file.content, len(file.content)/97) {
				appendTo(path, string(piece))
				time.Sleep(300 * time.Millisecond)
			}
			got, err := f.soFar()
			var want []int
			for _, s := range drain(Open(path, Options{})).must(t).snapshots {
				want = append(want, int(s.Level(book.Bid, 0).Size))
			}
			// Some formats know that a book is whole only when the next begins. Binance's waits 5 s for late trades,
			// and Eurex's rows are put in order by the minute, of which the last has 36.
			if late := len(want) - len(got); err != nil || late < 0 || late > 1+map[string]int{"binance": 9, "eurex": 35}[file.format] || !slices.Equal(got, want[:len(got)]) {
				t.Errorf("%s gives %d books of %d, with the error %v", file.name, len(got), len(want), err)
			}
		})
	}
}

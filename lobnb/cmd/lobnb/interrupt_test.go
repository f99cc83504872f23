//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/go-lob/lobnb/lobnb"
)

func TestASignalLeavesTheOldOutputAndNothingElse(t *testing.T) {
	// A child would inherit an interrupt that is ignored, as it is in a shell's background job.
	handled := make(chan os.Signal, 1)
	signal.Notify(handled, os.Interrupt)
	defer signal.Stop(handled)
	for _, s := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		out := fileOf(t, "out.csv", "old")
		child := exec.Command(lobnb.Must(os.Executable()), "snapshots", "-", "--out", out)
		child.Env = append(os.Environ(), asCommand+"=1")
		input := lobnb.Must(child.StdinPipe())
		if err := child.Start(); err != nil {
			t.Fatal(err)
		}
		// The command is fed until it writes, and cannot finish while its input stays open.
		countFiles := func() int { return len(lobnb.Must(os.ReadDir(filepath.Dir(out)))) }
		_, err := fmt.Fprintln(input, "time,bid,ask,bid_size,ask_size")
		for second := 0; countFiles() == 1; second++ {
			if err != nil || second == 1e6 {
				_ = child.Process.Kill()
				t.Fatalf("nothing was written after %d rows: %v", second, err)
			}
			_, err = fmt.Fprintf(input, "%d,99,100,1,1\n", 1_700_000_000+second)
		}
		_ = child.Process.Signal(s)
		_ = child.Wait()
		status, _ := child.ProcessState.Sys().(syscall.WaitStatus)
		if text := lobnb.Must(os.ReadFile(out)); status.Signal() != s || countFiles() != 1 || string(text) != "old" {
			t.Errorf("%v: it ended with %v, and left %d files and %.20q", s, child.ProcessState, countFiles(), text)
		}
	}
}

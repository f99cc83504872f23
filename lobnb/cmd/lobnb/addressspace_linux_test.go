//go:build !race

package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// A program is static if none of its packages uses cgo.
func TestTheTagsForAStaticBuildLeaveNoCgo(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "-tags=netgo,osusergo", "-f={{if .CgoFiles}}{{.ImportPath}}{{end}}", ".")
	list.Env = append(os.Environ(), "CGO_ENABLED=1")
	if out, err := list.Output(); err != nil || len(out) > 0 {
		t.Errorf("error %v, and cgo is used by: %s", err, out)
	}
}

func TestWorksAndRefusesWithinOneGiBOfAddressSpace(t *testing.T) {
	// This book changes at every step, so its samples share no levels, and they come close to both limits at once.
	var busy strings.Builder
	for i := range 401_000 {
		fmt.Fprintf(&busy, "10:%02d:%02d.%03d;%d;%d;%d;%d;1\n", i/60_000, i/1000%60, i%1000, i%6, 99-i%6, 101+i%6, 1+i%7)
	}
	for _, c := range []struct{ command, file, input, step, want string }{
		{"fit", "synthetic", "", "30s", "21:59:30,"},
		{"fit", "synthetic", "", "1ms", "more than 400,000 samples"},
		{"fit", "-", busy.String(), "1ms", "more than 400,000 samples"},
		{"check", "-", busy.String(), "1ms", "401000, every 1ms"},
		{"impatience", "synthetic", "", "100ms", "more than 300,000 trial orders"},
	} {
		cmd := exec.Command("sh", "-c", `ulimit -v 1048576 && exec "$@"`, "sh", os.Args[0], c.command, c.file, "--step", c.step)
		// Each thread reserves address space, so run more than this machine may need.
		cmd.Env = append(os.Environ(), asCommand+"=1", "GOMAXPROCS=8")
		cmd.Stdin = strings.NewReader(c.input)
		if out, err := cmd.CombinedOutput(); !strings.Contains(string(out), c.want) {
			t.Errorf("%s %s --step %s: %v: %.300s", c.command, c.file, c.step, err, out)
		}
	}
}

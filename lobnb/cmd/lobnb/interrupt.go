package main

import (
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
)

// tidyUpOnSignals makes Ctrl-C, kill and a closed terminal remove the temporary files.
// The program then dies of the same signal, so that a shell's loop stops too.
func tidyUpOnSignals() {
	received := make(chan os.Signal, 1)
	for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(received, s)
		}
	}
	// A write to a closed pipe then fails, and the command tidies up as after any error.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	go func() {
		s := <-received
		temporary.Abandon()
		signal.Reset(s)
		if self, err := os.FindProcess(os.Getpid()); err == nil && self.Signal(s) == nil {
			time.Sleep(time.Second)
		}
		// Windows cannot send the signal, and a container's first process does not die of it.
		number, _ := s.(syscall.Signal)
		os.Exit(128 + int(number))
	}()
}

// brokenPipe is the status of a program whose output nobody reads any more, as in "lobnb … | head".
const brokenPipe = 128 + int(syscall.SIGPIPE)

func exit(status int) {
	if status == brokenPipe {
		signal.Reset(syscall.SIGPIPE)
		_, _ = os.Stdout.WriteString("\n") // to die of the signal, as other programs do
	}
	os.Exit(status)
}

package goexec

import (
	"bytes"
	"errors"
	"os/exec"
	"syscall"
	"time"

	"github.com/janpfeifer/gonb/internal/kernel"
)

var errInterrupted = errors.New("The cell was interrupted while it was being built, so none of it has run.")

// interruptible is cmd.CombinedOutput for a step of a cell's build. An interrupt stops the command
// and all that it has started, and one that came earlier in the cell keeps it from starting.
func interruptible(k *kernel.Kernel, cmd *exec.Cmd) ([]byte, error) {
	if k.Interrupted.Load() {
		return nil, errInterrupted
	}
	var output bytes.Buffer
	cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = &output, &output, &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	ended := make(chan struct{})
	defer close(ended)
	defer k.UnsubscribeInterrupt(k.SubscribeInterrupt(func(kernel.SubscriptionId) {
		// SIGINT lets Go remove its files, but a script's background job ignores it.
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGINT)
		select {
		case <-ended:
		case <-time.After(time.Second):
			_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		}
	}))
	err := cmd.Wait()
	if k.Interrupted.Load() {
		return nil, errInterrupted
	}
	return output.Bytes(), err
}

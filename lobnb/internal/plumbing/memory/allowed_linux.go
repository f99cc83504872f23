package memory

import (
	"fmt"
	"os"
	"syscall"
)

// allowed returns the least of the machine's memory, the limit of "ulimit -v", and that of a container.
func allowed() uint64 {
	var machine syscall.Sysinfo_t
	var space syscall.Rlimit
	if syscall.Sysinfo(&machine) != nil || syscall.Getrlimit(syscall.RLIMIT_AS, &space) != nil {
		return 0
	}
	const reserved = 3 << 28 // of the address space, by the Go runtime
	container := space.Cur
	limit, _ := os.ReadFile("/sys/fs/cgroup/memory.max")
	_, _ = fmt.Sscan(string(limit), &container)                                                             // Without a limit the file is missing, or says "max".
	return min(uint64(machine.Totalram)*uint64(machine.Unit), max(space.Cur, reserved)-reserved, container) //nolint:unconvert // the type depends on the processor
}

package ahead

import (
	"runtime"
	"sync/atomic"
)

var occupied atomic.Int64

// Occupy says that the caller keeps a core busy until it calls the result. Work that is
// done ahead on a busy core is no sooner done, and it takes more memory.
func Occupy() (release func()) {
	occupied.Add(1)
	return func() { occupied.Add(-1) }
}

// Depth returns how many items a Queue should have under way, which is 0 if no core is spare.
func Depth() int {
	if runtime.GOMAXPROCS(0) <= max(int(occupied.Load()), 1) {
		return 0
	}
	return 8
}

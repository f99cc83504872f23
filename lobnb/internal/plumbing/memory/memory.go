// Package memory scales the limits on what is held to the memory that the program
// may use, so that a refusal comes before that runs out.
package memory

import (
	"fmt"
	"runtime/debug"
	"strconv"
	"sync"
)

// gibibytes is at least 1, since every limit must allow an ordinary day.
var gibibytes = sync.OnceValue(func() int {
	const most = 32
	return int(min(max(min(allowed(), uint64(debug.SetMemoryLimit(-1)))>>30, 1), most))
})

// Most returns how many items may be held, given how many fit in one GiB with all that is made of them.
func Most(inGiB int) int { return inGiB * gibibytes() }

// Check returns an error, with some advice, if a number of items is more than Most.
func Check(count, inGiB int, items, advice string) error {
	if count <= Most(inGiB) {
		return nil
	}
	most := strconv.Itoa(Most(inGiB))
	for i := len(most) - 3; i > 0; i -= 3 {
		most = most[:i] + "," + most[i:]
	}
	return fmt.Errorf("there are more than %s %s, which is the limit with %d GiB of memory; %s", most, items, gibibytes(), advice)
}

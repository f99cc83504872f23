// Package memory scales the limits on what is held to the memory that the program
// may use, so that a refusal comes before that runs out.
package memory

import (
	"fmt"
	"runtime/debug"
	"strconv"
	"sync"
)

// quarters counts the memory in quarters of a GiB, from 1 to those of 32 GiB.
var quarters = sync.OnceValue(func() int {
	return int(min(max(min(allowed(), uint64(debug.SetMemoryLimit(-1)))>>28, 1), 4*32))
})

// Most returns how many items may be held, given how many fit in one GiB with all that is made of them.
func Most(inGiB int) int { return inGiB / 4 * quarters() }

// Check returns an error, with some advice, if a number of items is more than the most.
func Check(count, most int, items, advice string) error {
	if count <= most {
		return nil
	}
	limit := strconv.Itoa(most)
	for i := len(limit) - 3; i > 0; i -= 3 {
		limit = limit[:i] + "," + limit[i:]
	}
	return fmt.Errorf("there are more than %s %s, which is the limit in the memory at hand; %s", limit, items, advice)
}

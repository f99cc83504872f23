// Package ahead does work on other cores before its results are needed. The work is
// done in order, so the results are the same for any number of cores. No goroutine
// waits for the consumer, so none is left behind if the consumer goes away.
package ahead

// Chain runs functions in the background, one at a time and in order. The zero value is ready for use.
type Chain struct {
	last chan struct{} // closed once the latest function has returned
}

// Go runs inTurn after all the earlier such functions. It then runs after, unless that is
// nil, beside the later ones. The channel is closed once both have returned.
func (c *Chain) Go(inTurn, after func()) <-chan struct{} {
	before, turn, done := c.last, make(chan struct{}), make(chan struct{})
	c.last = turn
	go func() {
		defer close(done)
		if before != nil {
			<-before
		}
		inTurn()
		close(turn)
		if after != nil {
			after()
		}
	}()
	return done
}

// Wait returns once every function has had its turn.
func (c *Chain) Wait() {
	if c.last != nil {
		<-c.last
	}
}

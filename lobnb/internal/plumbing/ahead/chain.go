// Package ahead does work on other cores before its results are needed. The work is
// done in order, so the results are the same for any number of cores. No goroutine
// waits for the consumer, so none is left behind if the consumer goes away.
package ahead

// Chain runs functions in the background, one at a time and in order. The zero value is ready for use.
type Chain struct {
	last chan struct{} // closed once the latest function has returned
}

// Go runs inTurn after all the earlier such functions. It then runs after, unless that is nil, beside
// the later ones. The result waits for both, and passes on their panic, so that its caller can recover.
func (c *Chain) Go(inTurn, after func()) (wait func()) {
	before, turn, done := c.last, make(chan struct{}), make(chan struct{})
	c.last = turn
	var fault any
	go func() {
		defer func() {
			fault = recover()
			close(done)
		}()
		if before != nil {
			<-before
		}
		func() {
			defer close(turn)
			inTurn()
		}()
		if after != nil {
			after()
		}
	}()
	return func() {
		if <-done; fault != nil {
			panic(fault)
		}
	}
}

// Wait returns once every function has had its turn.
func (c *Chain) Wait() {
	if c.last != nil {
		<-c.last
	}
}

package ahead

// Queue makes a series of items, a few ahead of their use. It reuses their memory.
type Queue[T any] struct {
	fill, finish func(*T)
	depth        int

	chain   Chain
	current *job[T]
	pending []*job[T]
}

type job[T any] struct {
	item T
	wait func()
}

// NewQueue returns a queue that keeps up to depth items under way. Each item is first given to
// fill, which is called for one at a time and in order. It is then given to finish, which may run
// for several at once. With a depth of 0, both run within Next.
func NewQueue[T any](depth int, fill, finish func(*T)) *Queue[T] {
	return &Queue[T]{fill: fill, finish: finish, depth: depth}
}

// Next returns the next item, which is valid until the next call.
func (q *Queue[T]) Next() *T {
	if q.current != nil && q.depth > 0 {
		// The queue lengthens by one at each call, so little is wasted on a consumer that stops early.
		q.start(q.current)
		if len(q.pending) <= q.depth {
			q.start(new(job[T]))
		}
		q.current, q.pending = q.pending[0], q.pending[1:]
		q.current.wait()
		return &q.current.item
	}
	if q.current == nil {
		q.current = new(job[T])
	}
	q.fill(&q.current.item)
	q.finish(&q.current.item)
	return &q.current.item
}

func (q *Queue[T]) start(j *job[T]) {
	j.wait = q.chain.Go(func() { q.fill(&j.item) }, func() { q.finish(&j.item) })
	q.pending = append(q.pending, j)
}

// Stop waits for the items that are under way, and returns them in order.
func (q *Queue[T]) Stop() (unused []*T) {
	for _, j := range q.pending {
		j.wait()
		unused = append(unused, &j.item)
	}
	q.pending = nil
	return unused
}

package backtest

import (
	"container/heap"
	"time"
)

// task is something that is to happen between the market's events, after all those up to its time.
type task struct {
	at     time.Time
	number uint64  // orders the tasks of one time
	trader *Trader // for whom it is done, if anyone
	do     func()
}

// agenda is a heap of tasks, with the earliest first.
type agenda []task

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }

func (a agenda) Less(i, j int) bool {
	order := a[i].at.Compare(a[j].at)
	return order < 0 || order == 0 && a[i].number < a[j].number
}

// Push and Pop only make room, so that no task has to be allocated to pass as an interface.
func (a *agenda) Push(any) {}

func (a *agenda) Pop() any {
	last := len(*a) - 1
	(*a)[last] = task{}
	*a = (*a)[:last]
	return nil
}

func (a *agenda) add(t task) {
	*a = append(*a, t)
	heap.Push(a, nil)
}

func (a *agenda) take() task {
	first := (*a)[0]
	heap.Pop(a)
	return first
}

func (a agenda) hasBefore(t time.Time) bool { return len(a) > 0 && a[0].at.Before(t) }

package ahead

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"runtime"
	"testing"
	"testing/iotest"
)

func TestAQueueKeepsItsOrderAndItsDepthAndLosesNothing(t *testing.T) {
	for _, depth := range []int{0, 1, 5} {
		filled := 0
		q := NewQueue(depth, func(item *int) { filled++; *item = filled }, func(item *int) {
			for range *item % 7 {
				runtime.Gosched()
			}
			*item *= 10
		})
		const taken = 200
		for i := 1; i <= taken; i++ {
			if got := *q.Next(); got != 10*i {
				t.Fatalf("with a depth of %d, item %d is %d", depth, i, got)
			}
		}
		unused := q.Stop()
		if len(unused) != depth || filled != taken+depth {
			t.Errorf("with a depth of %d, %d items are unused out of %d", depth, len(unused), filled)
		}
		for i, item := range unused {
			if *item != 10*(taken+1+i) {
				t.Errorf("unused item %d is %d", i, *item)
			}
		}
	}
}

func TestAReaderGivesEveryByteBeforeAnError(t *testing.T) {
	broken := errors.New("broken")
	for _, size := range []int{0, 1, pieceSize / 32, 10*pieceSize + 1} {
		want := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(want)
		r := NewReader(iotest.HalfReader(io.MultiReader(bytes.NewReader(want), iotest.ErrReader(broken))))
		got, err := io.ReadAll(r)
		if !bytes.Equal(got, want) || !errors.Is(err, broken) || r.Close() != nil {
			t.Errorf("%d of %d bytes, and then %v", len(got), size, err)
		}
	}
}

func TestAPanicReachesTheConsumer(t *testing.T) {
	q := NewQueue(2, func(*int) {}, func(*int) {})
	q.Next()
	q.finish = func(*int) { panic("a fault") }
	defer func() {
		if fault := recover(); fault != "a fault" {
			t.Errorf("recovered %v", fault)
		}
	}()
	q.Next()
}

func TestNothingIsDoneAheadWhileEveryCoreIsBusy(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	defer Occupy()()
	release := Occupy()
	busy := Depth()
	if release(); busy != 0 || Depth() == 0 {
		t.Errorf("the depth is %d with no spare core, and %d with one", busy, Depth())
	}
}

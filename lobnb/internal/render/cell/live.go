package cell

import (
	"context"
	"os"
	"os/signal"
	"path/filepath"
	"time"
)

// Live returns the context of output that is drawn again for as long as somebody looks. An interrupt
// ends it. So does the kernel, if another page needs it, as after a reload: see tools/gonb/pages.go.
func Live() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	go func() {
		for Watched() && ctx.Err() == nil {
			if _, err := os.Stat(filepath.Join(os.Getenv("GONB_TMP_DIR"), ".left")); err == nil {
				stop()
			}
			time.Sleep(time.Second / 4)
		}
	}()
	return ctx, stop
}

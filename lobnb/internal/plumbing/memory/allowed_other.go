//go:build !linux

package memory

// allowed assumes an ordinary laptop.
func allowed() uint64 { return 8 << 30 }

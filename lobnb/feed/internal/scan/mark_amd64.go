package scan

// mark is markByWords in SSE2, which every amd64 processor has. The text must have a stride for each element of dst.
//
//go:noescape
func mark(dst []marks, text []byte, separator, newline byte)

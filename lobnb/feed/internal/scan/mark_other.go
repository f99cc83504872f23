//go:build !amd64

package scan

func mark(dst []marks, text []byte, separator, newline byte) {
	markByWords(dst, text, separator, newline)
}

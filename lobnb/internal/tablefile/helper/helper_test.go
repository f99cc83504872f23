package helper

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
)

var errOdd = errors.New("odd")

// letters answers with the letter of its file at an offset, and crashes on a negative one.
type letters struct{ file *io.SectionReader }

func (l letters) Close() error { return nil }

func (l letters) Ask(offset int64) (string, error) {
	if offset < 0 {
		panic("negative")
	}
	if offset%2 == 1 {
		return "", fmt.Errorf("%d is %w", offset, errOdd)
	}
	letter := make([]byte, 1)
	_, err := l.file.ReadAt(letter, offset)
	return string(letter), err
}

// TestMain lets the test program act as the helper.
func TestMain(m *testing.M) {
	if os.Args[len(os.Args)-1] != "letters" {
		os.Exit(m.Run())
	}
	if Serve(func(file *io.SectionReader) (Service[int64, string], error) { return letters{file}, nil }) != nil {
		os.Exit(1)
	}
}

func start(t *testing.T, program string) (Service[int64, string], error) {
	t.Setenv(Variable, program)
	return Start[int64, string]("letters", io.NewSectionReader(strings.NewReader("abc"), 0, 3), errOdd)
}

func TestRepliesErrorsAndACrashReachTheCaller(t *testing.T) {
	service, err := start(t, os.Args[0])
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		offset int64
		want   string
	}{{2, "c <nil> false"}, {1, " 1 is odd true"}, {4, " EOF false"}, {0, "a <nil> false"}, {-1, "stopped (exit status 2): panic: negative"}} {
		letter, err := service.Ask(c.offset)
		if got := fmt.Sprintf("%s %v %t", letter, err, errors.Is(err, errOdd)); !strings.Contains(got, c.want) {
			t.Errorf("%d gives %q, want %q", c.offset, got, c.want)
		}
	}
	if err := service.Close(); err != nil {
		t.Error(err)
	}
}

func TestAMissingHelperIsExplained(t *testing.T) {
	for program, want := range map[string]string{"": Variable, "./missing": "did not start"} {
		if _, err := start(t, program); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", program, err)
		}
	}
}

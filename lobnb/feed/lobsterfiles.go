package feed

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/header"
	"github.com/go-lob/lobnb/lobnb/internal/scan"
)

const lobsterNames = "LOBSTER's data is a pair of files, TICKER_DATE_START_END_message_N.csv and TICKER_DATE_START_END_orderbook_N.csv"

// lobsterPartner returns the path of the other file of a pair, or "" if the
// name is not that of either.
func lobsterPartner(path string) (partner string, isMessages bool) {
	start := len(path) - len(filepath.Base(path))
	for i, word := range [...]string{"message", "orderbook"} {
		if at := strings.LastIndex(path, word); at >= max(start, 0) {
			return path[:at] + [...]string{"orderbook", "message"}[i] + path[at+len(word):], i == 0
		}
	}
	return "", false
}

func lobsterTicker(path string) []byte {
	ticker, _, ok := strings.Cut(filepath.Base(path), "_")
	if !ok || ticker == "message" || ticker == "orderbook" {
		return nil
	}
	return []byte(ticker)
}

// isLobsterMessage recognises time, type, order, size, price, direction and
// maybe a market participant.
func isLobsterMessage(cells []string) bool {
	return len(cells) >= 6 && len(cells) <= 7 && len(cells[1]) == 1 && cells[1] >= "1" && cells[1] <= "7" &&
		(cells[5] == "1" || cells[5] == "-1") && allNumbers(cells[2:5])
}

func isLobsterBook(cells []string) bool {
	return len(cells) >= 4 && len(cells)%4 == 0 && allNumbers(cells)
}

func allNumbers(cells []string) bool {
	var numbers scan.Numbers
	return !slices.ContainsFunc(cells, func(cell string) bool {
		_, err := numbers.Parse([]byte(cell))
		return err == scan.ErrNumber
	})
}

// lobsterRow recognises a row of data, with or without a row number before it.
func lobsterRow(test func([]string) bool) func([]string) bool {
	return func(cells []string) bool { return test(cells) || len(cells) > 1 && test(cells[1:]) }
}

// isLobster needs both the name and the content, since the content is only
// numbers. A header with times and levels makes it a table of snapshots.
func isLobster(in *input) bool {
	partner, isMessages := lobsterPartner(in.name)
	if partner == "" || in.lines == nil {
		return false
	}
	test := isLobsterBook
	if isMessages {
		test = isLobsterMessage
	}
	start, ok := findStart(in.lines, lobsterRow(test))
	return ok && !slices.ContainsFunc(start.above, func(names []string) bool {
		return header.HasLevels(names, nil) && (len(header.Times(names)) > 0 || header.Date(names) >= 0 || len(names)%4 > 1) ||
			!isMessages && len(header.Times(names)) > 0 && len(names) == len(start.cells)
	})
}

func openLobster(r *Reader, in *input) (source, error) {
	partner, isMessages := lobsterPartner(r.path)
	if partner == "" {
		return nil, errors.New(lobsterNames + ": name either of them, or a zip of both")
	}
	file, err := openPartner(partner)
	if err != nil {
		return nil, fmt.Errorf("%s, and the other is missing (%w): put both in one folder", lobsterNames, err)
	}
	r.closers = append(r.closers, file)
	other, err := r.unpack(file, file.Name())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file.Name(), err)
	}
	if isMessages {
		return r.newLobsterPair(in, other)
	}
	return r.newLobsterPair(other, in)
}

// openPartner allows for only one of the two files being compressed.
func openPartner(path string) (*os.File, error) {
	file, err := openFile(path)
	if stem, _, ok := strings.Cut(filepath.Base(path), ".csv"); err != nil && ok {
		for _, ending := range []string{"", ".gz", ".bz2", ".zst", ".xz", ".zip"} {
			if file, err := openFile(filepath.Join(filepath.Dir(path), stem+".csv"+ending)); err == nil {
				return file, nil
			}
		}
	}
	return file, err
}

// lobsterTable opens one file of a pair. A line of the same width just above
// the numbers is a header.
func (r *Reader) lobsterTable(in *input, test func([]string) bool) (*table, error) {
	label := filepath.Base(in.name)
	if in.lines == nil {
		return nil, fmt.Errorf("%s is not text, but %s", label, lobsterNames)
	}
	start, ok := findStart(in.lines, lobsterRow(test))
	if !ok {
		return nil, fmt.Errorf("%s does not start like that file of LOBSTER's: get it again", label)
	}
	// pandas numbers the columns of a file that it read without a header.
	if n := len(start.cells); slices.Equal(start.cells[n-min(n, 2):], []string{strconv.Itoa(n - 2), strconv.Itoa(n - 1)}) || start.cells[0] == "" {
		start.above = append(start.above, make([]string, n))
	}
	bare, numbered := true, !test(start.cells)
	if n := len(start.above); n > 0 && len(start.above[n-1]) >= min(len(start.cells), 6) && len(start.above[n-1]) <= len(start.cells) {
		names := start.above[n-1]
		if slices.ContainsFunc(names, func(name string) bool { return isNumber([]byte(name)) && len(name) > 1 }) {
			return nil, fmt.Errorf("%s, line %d: the row %s is neither a header nor data: correct it", label, n, quote(strings.Join(names, ",")))
		}
		start.line, start.cells, bare = n, append(names, make([]string, len(start.cells)-len(names))...), false
	}
	t := r.newTextTable(in, &format{header: func([]string, *Options) bool { return false }}, start.separator)
	if t.label = label; numbered {
		t.indexColumns = 1
	}
	return t, t.beginText(start.line, start.cells, bare)
}

package feed

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/internal/header"
	"github.com/go-lob/lobnb/lobnb/internal/stamp"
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

// lobsterTicker returns the part of the name before the date.
func lobsterTicker(path string) []byte {
	parts := strings.Split(filepath.Base(path), "_")
	for i := 1; i < len(parts); i++ {
		if _, isDate := stamp.DateInName(parts[i]); isDate {
			return []byte(parts[i-1])
		}
	}
	return nil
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

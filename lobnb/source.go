package lobnb

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// source is where a day's snapshots come from.
type source struct {
	name      string // for errors
	label     string // for figures and tables, so without a folder
	synthetic bool
	hours     string // of continuous trading, if the catalogue knows them
	// open starts a pass over the snapshots. The caller calls done after it.
	open func(feed.Options) (r *feed.Reader, done func(), err error)
	// fingerprint identifies the content. It is nil if that cannot be known in advance.
	fingerprint func() (string, error)
}

const syntheticName = "synthetic"

// locate returns the source that a name stands for. A file of that name comes first.
func locate(name string) (source, error) {
	if name == "-" {
		return streamSource(os.Stdin, "standard input"), nil
	}
	info, err := os.Stat(name)
	if kind, seed, seeded := strings.Cut(name, ":"); kind == syntheticName && (err != nil || info.IsDir()) {
		if !seeded {
			seed = "1"
		}
		n, err := strconv.ParseUint(seed, 10, 64)
		if err != nil {
			return source{}, fmt.Errorf("%s: the seed must be a whole number, as in synthetic:7", name)
		}
		return syntheticSource(synth.FDAX(n)), nil
	}
	if day, ok := datasets.Find(name); ok && (err != nil || info.IsDir()) {
		return catalogueSource(day)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return source{}, fmt.Errorf("%q: %w; give the path of an order-book file, %q for a simulated day, or a day of the catalogue (%s)",
			name, fs.ErrNotExist, syntheticName, strings.Join(datasets.Names(), ", "))
	}
	if err != nil {
		return source{}, err
	}
	return fileSource(name, info), nil
}

func fileSource(path string, info fs.FileInfo) source {
	s := source{name: path, label: filepath.Base(path)}
	s.open = func(o feed.Options) (*feed.Reader, func(), error) {
		r, err := feed.Open(path, o)
		return r, func() { _ = r.Close() }, err
	}
	if !info.Mode().IsRegular() {
		return s.readableOnce()
	}
	s.fingerprint = func() (string, error) {
		own, err := fileFingerprint(path)
		if partner := feed.Partner(path); partner != "" && err == nil {
			other, err := fileFingerprint(partner)
			return own + " " + other, err
		}
		return own, err
	}
	return s
}

func fileFingerprint(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = f.Close() }()
	hash := sha256.New()
	_, err = io.Copy(hash, f)
	// The name counts too, since it may give the date.
	return fmt.Sprintf("%q %x", path, hash.Sum(nil)), err
}

func streamSource(in io.Reader, name string) source {
	return source{name: name, label: filepath.Base(name), open: func(o feed.Options) (*feed.Reader, func(), error) {
		r, err := feed.NewReader(in, name, o)
		return r, func() { _ = r.Close() }, err
	}}.readableOnce()
}

// readableOnce refuses a second pass, which would find a pipe empty.
func (s source) readableOnce() source {
	open, used := s.open, make(chan struct{}, 1)
	s.open = func(o feed.Options) (*feed.Reader, func(), error) {
		select {
		case used <- struct{}{}:
			return open(o)
		default:
			return nil, nil, fmt.Errorf("%s can be read only once; save it to a file to go through its snapshots again", s.name)
		}
	}
	return s
}

// generatedSource reads text as a function writes it, through the same reader
// as any file.
func generatedSource(name string, write func(io.Writer) error) source {
	return source{name: name, label: name, open: func(o feed.Options) (*feed.Reader, func(), error) {
		in, out := io.Pipe()
		go func() { out.CloseWithError(write(out)) }()
		r, err := feed.NewReader(in, name, o)
		if err != nil {
			_ = in.Close()
			return nil, nil, err
		}
		return r, func() { _, _ = in.Close(), r.Close() }, nil
	}}
}

func syntheticSource(m synth.Market) source {
	s := generatedSource("synthetic day", m.WriteFeed)
	s.label, s.synthetic = fmt.Sprintf("synthetic day, seed %d", m.Seed), true
	s.fingerprint = func() (string, error) { return fmt.Sprintf("%+v", m), nil }
	return s
}

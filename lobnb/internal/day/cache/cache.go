// Package cache keeps results on disk between programs. It is only ever a short
// cut: an entry that is missing, damaged or unwritable is computed again.
package cache

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/go-lob/lobnb/internal/tilde"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/atomicfile"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/temporary"
	"github.com/go-lob/lobnb/lobnb/internal/render/cell"
)

// An entry is the SHA-256 of its key and value, then the value as a gob. The
// suffix carries the version of that layout.
const suffix = ".v1.lobnb"

// Store is a folder of entries. Any number of programs may share one.
type Store struct {
	Dir      string
	MaxBytes int64 // past this, the entries used longest ago are removed
}

// Default returns where samples and fits are kept: in the folder that LOBNB_CACHE names, or
// nowhere if that is "off". Unset, it serves notebooks only, whose cells each open the day again.
func Default() (store Store, on bool) {
	dir := tilde.Expand(os.Getenv("LOBNB_CACHE"))
	if base, err := os.UserCacheDir(); dir == "" && cell.InNotebook() && err == nil {
		dir = filepath.Join(base, "lobnb", "cells")
	}
	return Store{Dir: dir, MaxBytes: 256 << 20}, dir != "" && dir != "off"
}

func (s Store) path(key string) string {
	return filepath.Join(s.Dir, fmt.Sprintf("%x", sha256.Sum256([]byte(key)))+suffix)
}

func checksum(key string, value []byte) []byte {
	hash := sha256.New()
	hash.Write([]byte(key))
	hash.Write(value)
	return hash.Sum(nil)
}

// Load decodes the entry of a key into value, and reports whether it could.
func (s Store) Load(key string, value any) bool {
	entry, err := os.ReadFile(s.path(key))
	if err != nil || len(entry) < sha256.Size || !bytes.Equal(entry[:sha256.Size], checksum(key, entry[sha256.Size:])) {
		return false
	}
	_ = os.Chtimes(s.path(key), time.Time{}, time.Now())
	return gob.NewDecoder(bytes.NewReader(entry[sha256.Size:])).Decode(value) == nil
}

// Save stores a value under a key, if it can.
func (s Store) Save(key string, value any) {
	var encoded bytes.Buffer
	if gob.NewEncoder(&encoded).Encode(value) != nil || int64(encoded.Len()) > s.MaxBytes/2 {
		return
	}
	_ = atomicfile.Write(s.path(key), func(w io.Writer) error {
		_, err := io.Copy(w, io.MultiReader(bytes.NewReader(checksum(key, encoded.Bytes())), &encoded))
		return err
	})
	s.prune()
}

// prune touches only the store's own entries, whatever else is in the folder.
func (s Store) prune() {
	listing, _ := os.ReadDir(s.Dir)
	var entries []fs.FileInfo
	for _, item := range listing {
		switch info, err := item.Info(); {
		case err != nil:
		case strings.HasSuffix(item.Name(), suffix):
			entries = append(entries, info)
		case temporary.IsName(item.Name()) && time.Since(info.ModTime()) > time.Hour:
			_ = os.Remove(filepath.Join(s.Dir, item.Name())) // left by a kernel that was killed
		}
	}
	slices.SortFunc(entries, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	var total int64
	for _, entry := range entries {
		total += entry.Size()
		if total > s.MaxBytes {
			_ = os.Remove(filepath.Join(s.Dir, entry.Name()))
		}
	}
}

package cache

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestDamageIsAMiss(t *testing.T) {
	s := Store{Dir: t.TempDir(), MaxBytes: 1 << 20}
	s.Save("key", "value")
	var got string
	if !s.Load("key", &got) || got != "value" || s.Load("other", &got) {
		t.Fatalf("got %q", got)
	}
	whole, _ := os.ReadFile(s.path("key"))
	for i := range whole {
		flipped := append([]byte(nil), whole...)
		flipped[i] ^= 1
		for _, damaged := range [][]byte{flipped, whole[:i]} {
			if err := os.WriteFile(s.path("key"), damaged, 0o600); err != nil || s.Load("key", &got) {
				t.Fatalf("damage at byte %d went unseen: %v", i, err)
			}
		}
	}
}

func TestTheOldestEntriesMakeRoom(t *testing.T) {
	s := Store{Dir: t.TempDir(), MaxBytes: 3500}
	foreign := filepath.Join(s.Dir, "notes.txt")
	if err := os.WriteFile(foreign, make([]byte, 9000), 0o600); err != nil {
		t.Fatal(err)
	}
	var got string
	for i, key := range []string{"a", "b", "c"} {
		s.Save(key, strings.Repeat(key, 1000))
		_ = os.Chtimes(s.path(key), time.Time{}, time.Now().Add(time.Duration(i-5)*time.Hour))
	}
	s.Load("a", &got)
	s.Save("d", strings.Repeat("d", 1000))
	if _, err := os.Stat(foreign); err != nil || s.Load("b", &got) || !s.Load("a", &got) || !s.Load("c", &got) || !s.Load("d", &got) {
		t.Errorf("want only b gone; the foreign file: %v", err)
	}
}

func TestReadersNeverSeeAPartOfAnEntry(t *testing.T) {
	s, want := Store{Dir: t.TempDir(), MaxBytes: 1 << 24}, strings.Repeat("x", 1<<18)
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			for range 10 {
				var got string
				if s.Save("key", want); !s.Load("key", &got) || got != want {
					t.Error("a saved entry did not load whole")
				}
			}
		})
	}
	all.Wait()
}

func TestWhatAKilledWriterLeftIsRemovedInTime(t *testing.T) {
	s := Store{Dir: t.TempDir(), MaxBytes: 1000}
	old, fresh := filepath.Join(s.Dir, ".lobnb-A.tmp"), filepath.Join(s.Dir, ".lobnb-B.tmp")
	_, _ = os.WriteFile(old, nil, 0o600), os.WriteFile(fresh, nil, 0o600)
	_ = os.Chtimes(old, time.Time{}, time.Now().Add(-2*time.Hour))
	s.Save("key", "value")
	_, errOld := os.Stat(old)
	if _, errFresh := os.Stat(fresh); errOld == nil || errFresh != nil {
		t.Errorf("the old file: %v; the one being written: %v", errOld, errFresh)
	}
}

func TestAKeyChangesWithTheValuesAndNotWithTheType(t *testing.T) {
	type period struct{ from, to time.Duration }
	type before struct {
		Hours []period
		Names map[string]string
		Zone  *time.Location
		Date  time.Time
		Skip  [2]bool
	}
	type after struct {
		Added struct{ Lists []string }
		Skip  [2]bool
		Hours []struct{ to, from, added time.Duration }
	}
	later := after{Skip: [2]bool{true}, Hours: []struct{ to, from, added time.Duration }{{to: 2, from: 1}}}
	if got, want := Key(later), Key(before{Hours: []period{{1, 2}}, Skip: [2]bool{true}}); got != want {
		t.Errorf("the key was %s, and is now %s", want, got)
	}
	seen := map[string]bool{}
	for _, s := range []before{
		{}, {Hours: []period{{}}}, {Hours: []period{{1, 0}}}, {Hours: []period{{0, 1}}}, {Skip: [2]bool{true}}, {Skip: [2]bool{1: true}},
		{Names: map[string]string{"a": "b c:d"}}, {Names: map[string]string{"a": "b", "c": "d"}}, {Date: time.Unix(0, 0)},
		{Zone: time.UTC}, {Zone: time.FixedZone("Local", 0)}, {Zone: time.FixedZone("Local", 3600)},
	} {
		if seen[Key(s)] {
			t.Errorf("%+v shares the key %q", s, Key(s))
		}
		seen[Key(s)] = true
	}
}

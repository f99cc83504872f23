package study

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// offered returns the table and every day's fit, as someone who opens the folder gets them.
func offered(dir string) string {
	results := must(Open(dir))
	text := string(must(os.ReadFile(results.locate(Table))))
	for entry, err := range results.Entries(1) {
		text += string(must(results.ReadTable(must(entry, err).DayRecord, "toy")))
	}
	return text
}

func wantEarlier(t *testing.T, dir, earlier string) {
	t.Helper()
	if got := offered(dir); got != earlier {
		t.Errorf("the folder offers %q, want %q", got, earlier)
	}
}

func TestEarlierResultsOutliveARunThatGoesWrong(t *testing.T) {
	for what, mishap := range map[string]func(*Plan, *toy){
		"a mistaken option":      func(_ *Plan, m *toy) { m.key = "mistaken" },
		"a full disk":            func(_ *Plan, m *toy) { m.key = "full disk" },
		"a file gone bad":        func(*Plan, *toy) { write(t, "b", "C 2020-01-01\nbad") },
		"a file gone":            func(*Plan, *toy) { _ = os.Remove("b") },
		"one name mistyped":      func(p *Plan, _ *toy) { p.Files = []string{"a", "bb*"} },
		"only a file that fails": func(p *Plan, _ *toy) { p.Files = []string{"junk"} },
	} {
		p, method := toyPlan(t, map[string]string{"a": twoFiles["a"], "b": twoFiles["b"], "junk": "bad"})
		must(p.Run())
		earlier, again := offered(p.Dir), p
		method.key = "second"
		mishap(&again, method)
		results, err := again.Run()
		wantEarlier(t, p.Dir, earlier)
		if !strings.Contains(must(Open(p.Dir)).Notice, "earlier run") {
			t.Errorf("%s: the folder does not say that its results are old", what)
		}
		if err == nil {
			for entry, err := range results.Entries(1) {
				fit := string(must(results.ReadTable(must(entry, err).DayRecord, "toy")))
				if !strings.HasPrefix(fit, "second") || results.Days != 3 || !strings.Contains(results.Notice, "earlier run") {
					t.Errorf("%s: %+v has the fit %q", what, results, fit)
				}
			}
		}
		write(t, "b", twoFiles["b"])
		method.key, method.fitted = "first", nil
		if must(p.Run()); method.takeFitted() != "" || must(Open(p.Dir)).Notice != "" {
			t.Errorf("%s: the first command had work to do again, or left a notice", what)
		}
		if got := offered(p.Dir); got != earlier || exists("out/"+pendingFolder) {
			t.Errorf("%s: the first command then gave %q", what, got)
		}
	}
}

func TestLeavingOutTheBadFileStoresWhatWasWithheld(t *testing.T) {
	p, method := toyPlan(t, twoFiles)
	must(p.Run())
	write(t, "b", "bad")
	method.key = "second"
	must(p.Run())
	method.key = "mistaken"
	_, _ = p.Run()
	p.Files, method.key, method.fitted = []string{"a"}, "second", nil
	must(p.Run())
	if got := offered(p.Dir); strings.Count(got, "second") != 4 || strings.Contains(got, "first") || method.takeFitted() != "" {
		t.Errorf("the folder offers %q", got)
	}
}

func TestAMistakeSparesAStudyThatNeverFinished(t *testing.T) {
	p, method := toyPlan(t, twoFiles)
	must(p.RunShard(1, 1))
	method.key = "mistaken"
	must(p.Run())
	method.key, method.fitted = "first", nil
	if must(p.Run()); method.takeFitted() != "" {
		t.Error("days were fitted again")
	}
	wantAsIfFresh(t, p)
}

func TestWhatWasStagedForOtherContentIsNotPublished(t *testing.T) {
	p, _ := toyPlan(t, twoFiles)
	must(p.Run())
	write(t, "b", "D 2020-01-01")
	must(p.RunShard(1, 1))
	write(t, "b", twoFiles["b"])
	must(p.Run())
	wantAsIfFresh(t, p)
}

func TestARunThatStopsWhileMovingItsFilesIsWhole(t *testing.T) {
	for _, blocked := range []string{"out/days/a/A_2020-01-02.toy.csv", "out/days/b/C_2020-01-01.toy.csv", "out/" + Table} {
		p, method := toyPlan(t, twoFiles)
		must(p.Run())
		_ = os.Remove(blocked)
		write(t, blocked+"/in the way", "")
		method.key = "second"
		if _, err := p.Run(); err == nil || strings.Count(offered(p.Dir), "second") != 5 {
			t.Errorf("%s: error %v, and the folder offers %q", blocked, err, offered(p.Dir))
		}
		if _, err := p.RunShard(1, 2); err == nil {
			t.Errorf("%s: a shard began", blocked)
		}
		_ = os.RemoveAll(blocked)
		method.fitted = nil
		if must(p.Run()); method.takeFitted() != "" {
			t.Errorf("%s: days were fitted again", blocked)
		}
		wantAsIfFresh(t, p)
	}
}

func TestShardsLeaveTheManifestAlone(t *testing.T) {
	p, _ := toyPlan(t, twoFiles)
	must(p.RunShard(1, 2))
	before := must(os.Stat("out/" + manifestName))
	must(p.RunShard(2, 2))
	if !os.SameFile(before, must(os.Stat("out/"+manifestName))) {
		t.Error("it was written again")
	}
}

func TestNoInputMayLieWhereTheStudyWrites(t *testing.T) {
	p, _ := toyPlan(t, twoFiles)
	must(p.Run())
	if err := os.Symlink(filepath.Join("out", Table), "link"); err != nil {
		t.Fatal(err)
	}
	before := contents("out")
	for _, input := range []string{"out/" + Table, "link", "out/days/b/C_2020-01-01.toy.csv"} {
		p.Files = []string{"a", input}
		if _, err := p.Run(); !strings.Contains(fmt.Sprint(err), "would overwrite the input") || !maps.Equal(contents("out"), before) {
			t.Errorf("%s: %v", input, err)
		}
	}
	p.Dir, p.Files = ".", []string{"a", "b"}
	if results := must(p.Run()); results.Days != 4 || contents(".")["a"] != twoFiles["a"] {
		t.Errorf("a study beside its inputs gave %+v", results)
	}
}

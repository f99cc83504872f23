package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/synth"
)

// With this variable set, the test binary is the command.
const asCommand = "LOBNB_TEST_AS_COMMAND"

func init() {
	if os.Getenv(asCommand) != "" {
		main()
	}
}

func runStudy(args ...string) (status int, stdout, stderr string) {
	var out, log bytes.Buffer
	return run(append([]string{"study"}, args...), &out, &log), out.String(), log.String()
}

// writeStudyInput makes a working folder whose "in" has short days, one file of
// many days and a bad file.
func writeStudyInput(t *testing.T, files, daysInOne int) {
	t.Chdir(t.TempDir())
	content := map[string][]byte{"bad.csv": []byte("no book here\n")}
	many := bytes.NewBufferString("time,bid_price_0,ask_price_0,bid_size_0,ask_size_0\n")
	for i := range files + daysInOne {
		m := synth.FDAX(uint64(i))
		m.Close, m.Events = m.Open+time.Hour, 1000
		if feed := new(bytes.Buffer); i < files && m.WriteFeed(feed) == nil {
			content[fmt.Sprintf("202401%02d.csv", i+1)] = feed.Bytes()
			continue
		}
		for s := range m.Snapshots() {
			fmt.Fprintf(many, "%s,%v,%v,1,1\n", s.Time.AddDate(2024, 1, i).Format(time.RFC3339Nano), s.Best(lobnb.Bid), s.Best(lobnb.Ask))
		}
		content["many.csv"] = many.Bytes()
	}
	_ = os.Mkdir("in", 0o777)
	for name, text := range content {
		if err := os.WriteFile(filepath.Join("in", name), text, 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func folderContents(dir string) map[string]string {
	all := map[string]string{}
	_ = fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			all[path] = string(lobnb.Must(os.ReadFile(filepath.Join(dir, path))))
		}
		return err
	})
	return all
}

func wantSameFolders(t *testing.T, got, want map[string]string) {
	t.Helper()
	for _, name := range slices.Concat(slices.Collect(maps.Keys(got)), slices.Collect(maps.Keys(want))) {
		if text, ok := want[name]; !ok || got[name] != text {
			t.Fatalf("%s differs", name)
		}
	}
}

// killStudy runs a study until its folder "killed" holds so many days' tables, or to its end.
func killStudy(t *testing.T, workers, tables int) {
	child := exec.Command(lobnb.Must(os.Executable()), "study", "--out", "killed", "in", "--workers", fmt.Sprint(workers))
	child.Env = append(os.Environ(), asCommand+"=1")
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan struct{})
	go func() {
		_ = child.Wait() // It fails if the kill came in time.
		close(ended)
	}()
	for {
		select {
		case <-ended:
			return
		case <-time.After(time.Millisecond):
			if len(lobnb.Must(filepath.Glob("killed/days/in/*/*.csv"))) >= tables {
				_ = child.Process.Kill()
			}
		}
	}
}

func TestAStudyKilledAtRandomGivesTheSameBytes(t *testing.T) {
	writeStudyInput(t, 12, 20)
	_, table, _ := runStudy("--out", "whole", "in", "--workers", "1")
	all, random := len(lobnb.Must(filepath.Glob("whole/days/in/*/*.csv"))), rand.New(rand.NewPCG(1, 2))
	if strings.Count(table, "\n") != 33 || all != 64 {
		t.Fatalf("the study wrote %d tables, and printed\n%s", all, table)
	}
	// A study may outrun its kills, so it is done again until enough have fallen in its midst.
	for kills := 0; kills < 5; {
		_ = os.RemoveAll("killed")
		finished := map[string]fs.FileInfo{}
		expectKept := func() {
			for path, before := range finished {
				if now, err := os.Stat(path); err != nil || !os.SameFile(before, now) || !now.ModTime().Equal(before.ModTime()) {
					t.Fatalf("%s was lost or written again: %v", path, err)
				}
			}
		}
		for tables := 1; tables < all+8; tables += 1 + random.IntN(8) {
			killStudy(t, 1+random.IntN(4), min(tables, all))
			expectKept()
			for _, record := range lobnb.Must(filepath.Glob("killed/days/in/*/*.json")) {
				day := strings.TrimSuffix(strings.TrimSuffix(record, "file.json"), "day.json")
				for _, path := range lobnb.Must(filepath.Glob(day + "*.csv")) {
					finished[path] = lobnb.Must(os.Stat(path))
				}
			}
			if len(finished) < all {
				kills++
			}
		}
		if _, again, _ := runStudy("--out", "killed", "in"); again != table {
			t.Fatalf("after %d kills it printed\n%s\nwant\n%s", kills, again, table)
		}
		expectKept()
		wantSameFolders(t, folderContents("killed"), folderContents("whole"))
	}
}

func TestStudyStatusAndOutput(t *testing.T) {
	writeStudyInput(t, 2, 0)
	status, table, log := runStudy("in", "--out", "out")
	paper := strings.Join(lobnb.PaperDailyStatistics().Names(), ",")
	if status != 1 || !strings.HasPrefix(table, paper+",") || strings.Count(table, "\nin/2024") != 2 || !strings.Contains(log, "in/bad.csv") {
		t.Errorf("status %d\n%s\n%s", status, table, log)
	}
	if stored := folderContents("out"); stored["daily.csv"] != table || !strings.HasPrefix(stored["mean.csv"], paper+"\nmean,,") || !strings.HasPrefix(stored["daily.png"], "\x89PNG") {
		t.Errorf("the folder holds %q", slices.Collect(maps.Keys(stored)))
	}
	if status, again, log := runStudy("--out", "out", "in/2024*"); status != 0 || again != table || !strings.Contains(log, "2 already done") {
		t.Errorf("status %d\n%s\n%s", status, again, log)
	}
	for args, want := range map[string]int{
		"in": 2, "--out o": 2, "--out o in --workers 0": 2, "--out o in --shard 0/2": 2, "--out o in --shard 3": 2, "--out o in --slurm x": 2,
		"--out o in --merge --shard 1/2": 2, "--out o in --sbatch x": 2, "--out o in --step 0s": 2, "--out o in --list x": 2,
		"--out o in --slurm 2 --sbatch 'x": 2, "--out o *.gz": 1, "--out o -": 1, "--out o --list absent": 1, "--out in/bad.csv in": 1,
	} {
		if status, _, log := runStudy(strings.Fields(args)...); status != want {
			t.Errorf("%s: status %d, want %d\n%s", args, status, want, log)
		}
	}
}

func TestAMistakenRerunKeepsTheStudy(t *testing.T) {
	writeStudyInput(t, 2, 0)
	runStudy("--out", "out", "in/2024*")
	before := folderContents("out")
	useSbatch(t, "#!/bin/sh\necho 'sbatch: error: Batch job submission failed: Invalid job array specification' >&2; exit 1")
	for args, want := range map[string]string{
		"in/2024* --format lobster": "in/20240101.csv", "in/2024* --symbol NONE --hours 20:00-21:00": "in/20240101.csv",
		"in/2024* --slurm 2": "MaxArraySize", "in/2024* --merge --window 20": "missing", "in/20240101.csv in/2042*": "lack 1 file",
	} {
		status, _, log := runStudy(append(strings.Fields(args), "--out", "out")...)
		if status != 1 || !strings.Contains(log, want) || !strings.Contains(log, "earlier run") {
			t.Errorf("%s: status %d\n%s", args, status, log)
		}
		after := folderContents("out")
		maps.DeleteFunc(after, func(name, _ string) bool { _, old := before[name]; return !old })
		wantSameFolders(t, after, before)
	}
}

func useSbatch(t *testing.T, script string) {
	if err := os.WriteFile("sbatch", []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", lobnb.Must(os.Getwd())+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Setenv(asCommand, "1")
}

// This stand-in accepts jobs and runs none, as when they are cancelled.
func TestEachSlurmJobGetsItsOwnOptions(t *testing.T) {
	writeStudyInput(t, 2, 0)
	runStudy("--out", "out", "in/2024*")
	useSbatch(t, "#!/bin/sh\n{ printf '<%s>' \"$@\"; echo \"$SBATCH_ARRAY_INX\"; } >>calls; echo '77;beta'")
	t.Setenv("SBATCH_ARRAY_INX", "0-9%3")
	for given, throttle := range map[string]string{"--array=1-2%4 --quiet": "4", "-Q -a %5": "5", "-a1-9%6 --wait": "6", "": "3"} {
		_ = os.Remove("calls")
		status, table, log := runStudy("--out", "out", "in/2024*", "--slurm", "2", "--sbatch", `-M alpha,beta --comment="a b" `+given)
		if status != 1 || table != "" || !strings.Contains(log, "merge did not finish") || !strings.Contains(log, "earlier run") {
			t.Errorf("%s: status %d\n%s%s", given, status, table, log)
		}
		const both = "<--job-name=lobnb><--requeue><--open-mode=append><--cpus-per-task=1><-M><alpha,beta><--comment=a b>"
		want := both + "<--array=1-2%" + throttle + "><--output=out/slurm/%A_%a.log><--parsable>\n" +
			both + "<--dependency=afterany:77><--output=out/slurm/%j_merge.log><--wait><--clusters=beta><--parsable>\n"
		if got := string(lobnb.Must(os.ReadFile("calls"))); got != want {
			t.Errorf("%s: sbatch got\n%swant\n%s", given, got, want)
		}
	}
}

func TestSlurmMayGreetBeforeItAnswers(t *testing.T) {
	t.Chdir(t.TempDir())
	for answer, want := range map[string]string{
		"echo 4711; echo '3 jobs wait'":               "Submitted job 4711,",
		"echo Submitted batch job 4711 on cluster b":  "Submitted job 4711 on b,",
		"echo your allocation has run out; exit 1":    "your allocation has run out",
		"echo no such account >&2; echo sorry; false": "no such account",
		"true": "sbatch failed: Welcome",
	} {
		useSbatch(t, "#!/bin/sh\necho Welcome; echo '12 nodes; all up'\n"+answer)
		if _, _, log := runStudy("--out", "out", "synthetic", "--slurm", "1"); !strings.Contains(log, want) {
			t.Errorf("%s: %s", answer, log)
		}
	}
}

// The stand-in for sbatch runs each job at once, but for a lost task. A real
// Slurm runs the same in .ci/slurm.
func TestSlurmJobsCarryTheSettingsAndAwkwardNames(t *testing.T) {
	writeStudyInput(t, 3, 0)
	const sbatch = `#!/bin/sh
script=$(cat)
case $* in
*--array=1-2*) for task in $TASKS; do SLURM_ARRAY_TASK_ID=$task sh -c "$script"; done ;;
*--dependency=afterany:7\ *) sh -c "$script" ;;
esac
echo '7;cluster'
`
	useSbatch(t, sbatch)
	const out = `it's $HOME "x"`
	args := []string{"in/2024*", "--hours", "08:00-08:20, 08:25-09:00", "--from-mid", "--out"}
	t.Setenv("TASKS", "1")
	if status, _, log := runStudy(append(args, out, "--slurm", "2")...); status != 1 || strings.Count(log, "missing") != 1 || !strings.Contains(log, "20240102.csv: missing") {
		t.Errorf("status %d\n%s", status, log)
	}
	t.Setenv("TASKS", "2")
	status, table, log := runStudy(append(args, out, "--slurm", "2")...)
	if _, local, _ := runStudy(append(args, "local")...); status != 0 || table != local {
		t.Errorf("status %d\n%s\n%s", status, table, log)
	}
	_ = os.RemoveAll(filepath.Join(out, "slurm"))
	wantSameFolders(t, folderContents(out), folderContents("local"))
}

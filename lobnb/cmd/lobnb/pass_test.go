package main

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/synth"
)

func orderFile(t *testing.T, length time.Duration) (path string, content []byte) {
	market := synth.InEquilibrium(1, 1)
	market.Close = market.Open + length
	var text bytes.Buffer
	if err := market.WriteMBO(&text); err != nil {
		t.Fatal(err)
	}
	return fileOf(t, "orders.csv", text.String()), text.Bytes()
}

func program(args ...string) *exec.Cmd {
	cmd := exec.Command(os.Args[0], args...)
	cmd.Env = append(os.Environ(), asCommand+"=1")
	return cmd
}

func TestAPipeGivesWhatItsFileGives(t *testing.T) {
	path, content := orderFile(t, time.Hour)
	at := time.Time{}.Add(synth.InEquilibrium(1, 1).Open + 50*time.Minute + 7*time.Second).Format(time.TimeOnly)
	for _, line := range []string{"samples", "trades", "fills", "fills --summary", "impatience", "drift", "drift --by-horizon", "fit --book-drift", "chance --side buy --behind 1 --at " + at} {
		want := invoke(append(strings.Fields(line), path)...)
		cmd := program(append(strings.Fields(line), "-")...)
		cmd.Stdin = bytes.NewReader(content)
		if got, err := cmd.Output(); err != nil || string(got) != want.stdout || strings.Count(want.stdout, "\n") < 4 {
			t.Errorf("%s: %v\ngot  %.300s\nwant %.300s %s", line, err, got, want.stdout, want.stderr)
		}
	}
}

func TestRowsThatAreWrittenAsTheyComeEqualTheFrames(t *testing.T) {
	path, _ := orderFile(t, 30*time.Minute)
	day := lobnb.Must(lobnb.Open(path, lobnb.Step(time.Second), lobnb.NoDrift()))
	for command, frame := range map[string]dataframe.DataFrame{
		"samples": day.Frame(), "fills": lobnb.Must(day.Fills()).Frame(), "trades": lobnb.Must(day.Trades()).Frame(),
	} {
		for _, ending := range []string{".csv", ".parquet", ".json"} {
			got, want := filepath.Join(t.TempDir(), "got"+ending), filepath.Join(t.TempDir(), "want"+ending)
			out := invoke(command, path, "--step", "1s", "--no-drift", "-o", got)
			if err := lobnb.Save(want, frame); err != nil || out.status != 0 {
				t.Fatal(err, out.stderr)
			}
			rows := func(name string) string {
				text, _, _ := strings.Cut(string(lobnb.Must(os.ReadFile(name))), `"summary"`)
				return text
			}
			if rows(got) != rows(want) {
				t.Errorf("%s: its %d rows differ as %s", command, frame.Nrow(), ending)
			}
		}
	}
}

func TestRowsComeBeforeTheInputEnds(t *testing.T) {
	_, content := orderFile(t, 3*time.Hour)
	for _, command := range []string{"samples", "trades", "fills"} {
		cmd := program(command, "-", "--step", "1s", "--ticks=1")
		if command != "fills" {
			cmd.Args = cmd.Args[:len(cmd.Args)-1]
		}
		in, out := lobnb.Must(cmd.StdinPipe()), lobnb.Must(cmd.StdoutPipe())
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		sawRow := make(chan struct{})
		go func() {
			_, _ = in.Write(content)
			<-sawRow // Without a row the test hangs, until go test's own limit.
			_ = in.Close()
		}()
		header, errHeader := bufio.NewReader(out).ReadString('\n')
		close(sawRow)
		_, errRest := io.Copy(io.Discard, out)
		if err := errors.Join(errHeader, errRest, cmd.Wait()); err != nil || !strings.HasPrefix(header, "time,") {
			t.Errorf("%s: %q, %v", command, header, err)
		}
	}
}

func TestAFaultInALateStretchOfSamplesIsStillWarnedOf(t *testing.T) {
	text := []byte("time,bid_price_0,bid_size_0,ask_price_0,ask_size_0,bid_price_1,bid_size_1,ask_price_1,ask_size_1\n")
	for i := range 2*stretch + 100 {
		second := "99"
		if i == stretch+50 {
			second = "100.5"
		}
		text = time.Time{}.Add(time.Duration(i)*time.Second).AppendFormat(text, time.TimeOnly)
		text = append(text, ",100,"+string(rune('1'+i%9))+",101,1,"+second+",1,102,1\n"...)
	}
	out := invoke("samples", fileOf(t, "long.csv", string(text)), "--step", "1s")
	if want := "from 01:40:00 to 03:19:59, the levels are out of order in 1 sample, first at 01:40:50"; !strings.Contains(out.stderr, want) {
		t.Errorf("got %s\nwant %s", out.stderr, want)
	}
}

func TestAWatchPrintsEachRowBeforeThePipeGoesOnAndEndsWithIt(t *testing.T) {
	cmd := program("watch", "-")
	in, out := lobnb.Must(cmd.StdinPipe()), bufio.NewScanner(lobnb.Must(cmd.StdoutPipe()))
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for _, step := range [][2]string{
		{"time,bid,bid_size,ask,ask_size\n10:00:00,10,1,11,1\n10:00:01,11,1,12,1\n", "time,mid,r_bid,r_ask,drift,chance_bid,chance_ask"},
		{"", "10:00:00,10.5,,,,,"},
		{"10:00:31,12,1,13,1\n10:01:01,1", "10:00:30,11.5,,,,,"},
		{"3,1,14,1\n", "10:01:00,12.5,,,,,"},
	} {
		if lobnb.Must(io.WriteString(in, step[0])); !out.Scan() || out.Text() != step[1] {
			t.Errorf("got %q, want %q", out.Text(), step[1])
		}
	}
	if err := in.Close(); err != nil || out.Scan() || cmd.Wait() != nil {
		t.Errorf("after the input has ended it prints %q, and its state is %v", out.Text(), cmd.ProcessState)
	}
}

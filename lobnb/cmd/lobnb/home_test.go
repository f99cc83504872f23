package main

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/feed"
	"github.com/go-lob/lobnb/lobnb/frame"
)

// homeWithData makes a home folder with a book, and moves to an empty folder, which must stay so.
func homeWithData(t *testing.T) string {
	t.Helper()
	home := filepath.Dir(thinFeed(t))
	for name, text := range map[string]string{
		"trades.csv": "time,price,size\n08:10:00,6000,1\n",
		"orders.csv": "time,side,price,size\n08:10:00,buy,,1\n",
		"list.txt":   "~/feed.csv\n",
	} {
		if err := os.WriteFile(filepath.Join(home, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("HOME", home)
	t.Chdir(t.TempDir())
	t.Cleanup(func() {
		if strays := lobnb.Must(os.ReadDir(".")); len(strays) > 0 {
			t.Errorf("%v was made in the working folder", strays)
		}
	})
	return home
}

func TestTheCommandTakesATildeForTheHomeFolder(t *testing.T) {
	home := homeWithData(t)
	for command, made := range map[string]string{
		"samples ~/feed.csv --trades=~/trades.csv -o=~/samples.csv":     "samples.csv",
		"replay ~/feed.csv --orders=~/orders.csv --figure=~/replay.svg": "replay.svg",
		"study --list=~/list.txt --out=~/study":                         "study",
	} {
		got := invoke(strings.Fields(command)...)
		if _, err := os.Stat(filepath.Join(home, made)); got.status != 0 || err != nil {
			t.Errorf("%s: %v: %s", command, err, got.stderr)
		}
	}
	if got := invoke("samples", filepath.Join(home, "feed.csv"), "-o=~/feed.csv"); !strings.Contains(got.stderr, "would overwrite the input") {
		t.Errorf("saving over the input gave %+v", got)
	}
}

func TestThePackageTakesATildeForTheHomeFolder(t *testing.T) {
	home := homeWithData(t)
	day := lobnb.Must(lobnb.Open("~/feed.csv", lobnb.Trades("~/trades.csv")))
	lobnb.Show(lobnb.Save("~/out/samples.csv", day.Frame()), day.SaveSnapshots("~/out/book.csv"), day.Overview().Save("~/out/day.svg"))
	lobnb.Must(lobnb.RunStudy("~/out/study", []string{"~/fe*.csv"}))
	if made := lobnb.Must(os.ReadDir(filepath.Join(home, "out"))); len(made) != 4 {
		t.Errorf("the home folder got %v", made)
	}
	if study := lobnb.Must(lobnb.OpenStudy("~/out/study")); study.Failures() != nil {
		t.Error(study.Failures())
	}
	lobnb.Must(lobnb.Open("~/feed.csv", lobnb.Also("~/fe*.csv")))
	lobnb.Must(lobnb.ReadOrders("~/orders.csv"))
	lobnb.Show(frame.Read("~/orders.csv").Err)
	lobnb.Show(lobnb.Must(feed.Open("~/feed.csv", feed.Options{Trades: "~/trades.csv"})).Close())
	lobnb.Show(lobnb.Must(feed.Follow(context.Background(), "~/feed.csv", feed.Options{})).Close())
	if err := lobnb.Save("~/feed.csv", day.Frame()); err == nil {
		t.Error("the input was overwritten")
	}
}

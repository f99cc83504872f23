//go:build compat

package compat_test

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
)

// required holds what a command cannot run without. Figures are drawn as SVG, which is quickest.
var required = map[string]string{
	"study":      "--out results",
	"figures":    "--out figures --image svg",
	"chance":     "--at 09:45 --side buy",
	"completion": "bash",
}

// onOrderFlow lists the commands that are tried on a market with every order.
var onOrderFlow = []string{"trades", "fills", "chance", "impatience"}

// trial is a way to try a flag.
type trial struct {
	values  string // each word is tried in turn; a switch has none
	input   string // a file of inputs, if not undated.csv or orders.csv
	beside  string // other flags that it needs
	refused bool   // the flag's effect is that the command fails
}

// trials has an entry for each flag of the latest release, under its name or under "COMMAND NAME".
var trials = map[string]trial{
	"out":          {values: "out.csv"},
	"fit out":      {values: "out.csv out.json"},
	"json":         {},
	"quiet":        {},
	"trades":       {values: "$INPUTS/trades.csv", input: "book.csv"},
	"keep":         {values: "total_volume"},
	"symbol":       {values: "B", input: "symbols.csv"},
	"levels":       {values: "3"},
	"format":       {values: "bybit", refused: true},
	"check format": {values: "databento bybit bitstamp lobster tardis orders updates qscalp qscalp-trades binance shanghai long trades", refused: true},
	"fit format":   {values: "snapshots"},
	"tz":           {values: "Asia/Shanghai", input: "dated.csv"},
	"date":         {values: "2010-08-20", input: "undated.csv"},
	"chance tz":    {values: "Europe/Berlin", input: "dated.csv"},
	"date-order":   {values: "dmy mdy", input: "ambiguous.csv"},
	"columns":      {values: "bid_price=left{k}", input: "renamed.csv"},
	"lenient":      {input: "corrupt.csv"},
	"sort":         {input: "unsorted.csv"},
	"carry-sides":  {input: "one-sided.csv"},
	"drop-spikes":  {input: "spike.csv"},

	"step":             {values: "20s"},
	"window":           {values: "20"},
	"hours":            {values: "08:00-08:50,09:00-09:55"},
	"max-pause":        {values: "14s"},
	"distance":         {values: "last"},
	"samples distance": {values: "weighted last level:0"},
	"from-mid":         {},
	"no-drift":         {},

	"model":       {values: "hyper,regime"},
	"fit model":   {values: "gbm dejd control hyper regime"},
	"steps":       {values: "3"},
	"r0":          {values: "2"},
	"u0":          {values: "0.4"},
	"eta-ratio":   {values: "1", beside: "--model dejd"},
	"lambda-step": {values: "0.01", beside: "--model dejd"},
	"p-step":      {values: "0.01", beside: "--model dejd"},
	"fit side":    {values: "bid ask", beside: "--model dejd"},
	"rate":        {values: "1"},
	"utility":     {values: "0.3"},

	"summary":     {},
	"ticks":       {values: "3"},
	"at-levels":   {},
	"horizon":     {values: "20"},
	"size":        {values: "50"},
	"at":          {values: "09:30 2025-01-02T09:50:15"},
	"chance side": {values: "sell bid ask"},
	"price":       {values: "99.5"},
	"behind":      {values: "2"},
	"maker-fee":   {values: "-0.001"},
	"taker-fee":   {values: "0.003"},
	"by-level":    {},
	"period":      {values: "1h"},

	"analyses": {values: "all"},
	"workers":  {values: "1"},
	"list":     {values: "$INPUTS/list.txt", input: noInput},
	"shard":    {values: "1/2 2/2"},
	"merge":    {refused: true},
	"slurm":    {values: "2", refused: true},
	"sbatch":   {values: "--partition=short", beside: "--slurm 2", refused: true},

	"image":        {values: "png pdf"},
	"figures side": {values: "bid"},
	"seed":         {values: "7"},
}

const noInput = "none"

// commands returns the names that a release's help lists.
func (v version) commands(t *testing.T) []string {
	return slices.DeleteFunc(v.listed(t, "help", `(?m)^  ([a-z]+)  `), func(name string) bool {
		return name == "synthetic" || name == "equilibrium" // these stand for files
	})
}

func (v version) flags(t *testing.T, command string) []string {
	return v.listed(t, "help "+command, `(?m)^  --(\S+)`)
}

func (v version) listed(t *testing.T, line, pattern string) (names []string) {
	t.Helper()
	help := v.remember(t, line).stderr
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(help, -1) {
		names = append(names, match[1])
	}
	if len(names) == 0 {
		t.Fatalf("nothing matches %s in the help:\n%s", pattern, help)
	}
	return names
}

// remember is run for the lines that many tests share.
func (v version) remember(t *testing.T, line string) outcome {
	t.Helper()
	return once(t, string(v)+" "+line, func() outcome { return v.run(t, line) })
}

// lineOf returns the least that runs a command on a file, if it reads one.
func lineOf(t *testing.T, command, file string) string {
	t.Helper()
	if !strings.Contains(latest.remember(t, "help "+command).stderr, "[flags] FILE") {
		file = ""
	}
	return strings.Join(strings.Fields(command+" "+required[command]+" "+file), " ")
}

// checkLine runs a line today, in the latest release, which must end with this
// status, and in every earlier one that can do the same. It returns the first two.
func checkLine(t *testing.T, line string, status int) (released, got outcome) {
	t.Helper()
	if released = latest.run(t, line); released.status != status {
		t.Fatalf("%q does not suit the release, which exits with %d: %s", line, released.status, released.stderr)
	}
	return released, checkBeside(t, line, released)
}

func checkBeside(t *testing.T, line string, released outcome) (got outcome) {
	t.Helper()
	got = today.run(t, line)
	latest.checkOutcome(t, released, got)
	for _, release := range releases[:len(releases)-1] {
		if earlier := release.run(t, line); earlier.status == released.status {
			release.checkOutcome(t, earlier, got)
		}
	}
	return got
}

func checkLines(t *testing.T, status int, lines ...string) {
	for _, line := range lines {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			checkLine(t, line, status)
		})
	}
}

func TestCommandsOnTheSyntheticDays(t *testing.T) {
	t.Parallel()
	for _, command := range latest.commands(t) {
		day := "synthetic"
		if slices.Contains(onOrderFlow, command) {
			day = "equilibrium"
		}
		checkLines(t, 0, lineOf(t, command, day))
	}
	checkLines(t, 0, "fit synthetic --model dejd", "fit synthetic --model control", "samples equilibrium",
		"chance $INPUTS/dated.csv $INPUTS/orders.csv --at 09:45 --side sell", "completion zsh", "completion fish")
}

func TestSpellingsAndExitStatuses(t *testing.T) {
	t.Parallel()
	const book = " $INPUTS/undated.csv "
	checkLines(t, 0, "help", "--help", "-h", "help fit", "fit --help", "fit -h",
		"fit -q -o out.csv"+book, "fit --step=20s"+book+"--window 20", "fit -step 20s"+book, "fit --"+book,
		"fit --from-mid=false"+book, "fit --step 1m --step 20s"+book, "fit - <$INPUTS/undated.csv")
	checkLines(t, 1, "fit absent.csv", "fit $INPUTS/corrupt.csv", "study --out results absent.csv"+book)
	checkLines(t, 2, "", "fti", "fit", "fit --stpe 20s"+book, "fit --step soon"+book, "fit --model other"+book,
		"study"+book, "chance"+book, "completion other")
}

// A completion script that was saved from a release still asks the command for words in this way.
func TestCompletionOffersTheReleasedWords(t *testing.T) {
	t.Parallel()
	check := func(words []string, before string, typed ...string) {
		offered := strings.Fields(tool(t, ".", today.command(t), append([]string{"__complete"}, typed...)...))
		for _, word := range words {
			if !slices.Contains(offered, before+word) {
				t.Errorf("%s%s is not offered after %q", before, word, typed)
			}
		}
	}
	check(latest.commands(t), "", "")
	for _, command := range latest.commands(t) {
		check(latest.flags(t, command), "--", command, "--")
	}
}

func TestFlags(t *testing.T) {
	t.Parallel()
	var tried, mattered sync.Map
	for _, command := range latest.commands(t) {
		for _, flag := range latest.flags(t, command) {
			t.Run(command+" --"+flag, func(t *testing.T) {
				t.Parallel()
				tried.Store(flag, true)
				if checkFlag(t, command, flag) {
					mattered.Store(flag, true)
				}
			})
		}
	}
	t.Cleanup(func() {
		for flag := range tried.Range {
			// These two change no result, by design.
			if _, ok := mattered.Load(flag); !ok && flag != "workers" && flag != "quiet" && !t.Failed() {
				t.Errorf("no command that was tried is changed by --%s, so its trial shows nothing", flag)
			}
		}
	})
}

// checkFlag tries a flag in the releases and today, and reports whether it changed what the latest did.
func checkFlag(t *testing.T, command, flag string) (matters bool) {
	trial, known := trials[command+" "+flag]
	if !known {
		trial, known = trials[flag]
	}
	if !known {
		t.Fatal("this flag needs an entry in trials")
	}
	file := "$INPUTS/" + cmp.Or(trial.input, "undated.csv")
	if trial.input == noInput {
		file = ""
	} else if trial.input == "" && slices.Contains(onOrderFlow, command) {
		file = "$INPUTS/orders.csv"
	}
	without := lineOf(t, command, file) + " " + trial.beside
	status := 0
	if trial.refused {
		status = 1
	}
	for value := range strings.SplitSeq(trial.values, " ") {
		with := without + " --" + flag + " " + value
		released, got := checkLine(t, with, status)

		// Pictures may be redrawn, so all that is asked of them is that the flag still changes them.
		if released.differs(latest.remember(t, without)) {
			matters = true
			if !got.differs(today.remember(t, without)) {
				t.Errorf("%q no longer differs from a run without the flag", with)
			}
		}
	}
	return matters
}

// differs reports whether two runs differ in anything but the wording of their messages.
func (o outcome) differs(other outcome) bool {
	return o.status != other.status || o.stdout != other.stdout || !maps.Equal(o.files, other.files)
}

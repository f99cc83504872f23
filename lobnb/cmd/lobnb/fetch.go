package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/go-lob/lobnb/datasets"
	"github.com/go-lob/lobnb/datasets/download"
	"github.com/go-lob/lobnb/lobnb"
)

var fetchCommand = command{
	name: "fetch", operand: "[NAME]", choices: append(datasets.Names(), fdaxName),
	summary: "download a real day, or list the days on offer",
	details: `With a NAME, downloads that day into your cache folder, unless it is there already, and
prints a row about it. Without one, it lists the whole catalogue and downloads nothing. The
columns are name, path, description, date, zone, hours, credit, licence and url. path is empty
for a day that has not been downloaded.

The other commands take a NAME in place of a file. To download from another host, put its
address in the environment variable LOBNB_MIRROR.

The NAME fdax collects the DAX future from Deutsche Börse, which publishes each minute 15 minutes
late and keeps it for a day. You must first accept its terms, which are at
` + download.EurexTerms + `

The minutes go into the folder that --out names, or else into fdax, and the other commands take
that folder in place of a file. Run it again to fetch only what is new. It has not been tried on
the real service. docs/reference/fdax.md has more.`,
	examples: []string{
		"lobnb fetch", "lobnb fetch sse-600519-20230201", "lobnb fit sse-600519-20230201 --hours 09:30-11:30,13:00-14:57",
		"lobnb fetch fdax --accept-terms --date yesterday", "lobnb fetch fdax --accept-terms --follow --out minutes",
	},
	flags: append([]flagSpec{{outFlag.name, outFlag.argument, outFlag.help + "; for fdax, the folder to collect in"}, jsonFlag, quietFlag}, fdaxFlags...),
	run: func(in *invocation) error {
		if strings.EqualFold(in.operand, fdaxName) {
			return in.fetchFDAX()
		}
		for _, f := range fdaxFlags {
			if in.given(f.name) {
				return usagef("--%s goes only with the name %s", f.name, fdaxName)
			}
		}
		days := datasets.Days()
		if in.operand != "" {
			day, ok := datasets.Find(in.operand)
			if !ok {
				return usagef("the catalogue has no day %q, only %s", in.operand, strings.Join(in.command.choices, ", "))
			}
			if err := in.fetch(day); err != nil {
				return err
			}
			if day.Hours != "" {
				in.note(fmt.Sprintf("the day includes auctions or breaks; to leave them out, give the other commands --hours %s", day.Hours))
			}
			days = []datasets.Day{day}
		}
		t := lobnb.NewTable("name", "path", "description", "date", "zone", "hours", "credit", "licence", "url")
		for _, d := range days {
			path, fetched, _ := d.Path() // with no cache folder, none is fetched
			if !fetched {
				path = ""
			}
			t.Add(d.Name, path, d.Description, d.Date, d.Zone, d.Hours, d.Credit, d.Licence, d.URL)
		}
		return in.writeFrame(t.Frame())
	},
}

func (in *invocation) fetch(day datasets.Day) error {
	_, err := download.Fetch(in.ctx, day, in.log())
	return err
}

// fetchIfNamed downloads the day that a name stands for, unless it is a file's.
func (in *invocation) fetchIfNamed(name string) error {
	day, ok := datasets.Find(name)
	if info, err := os.Stat(name); !ok || err == nil && !info.IsDir() {
		return nil
	}
	return in.fetch(day)
}

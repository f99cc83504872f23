package eurexfile

import (
	"strings"
	"testing"
	"time"
)

func TestContractsAsPeopleWriteThem(t *testing.T) {
	for name, want := range map[string]string{
		"FDAX": "FDAX", " fdax ": "FDAX", "DE0008469594": "FDAX", "DE000A1MAPW3": "DE000A1MAPW3",
		"DE0008469594@2026-06-19": "FDAX@2026-06-19", "FGBL:20260608": "FGBL@2026-06-08", "fdax 2026-06-19": "FDAX@2026-06-19",
		"": "", "FXYZ": "", "FDAX@2026-13-01": "", "FDAX@June": "", "DE000846959": "",
	} {
		if c, err := ParseContract(name); c.String() != want || (err != nil) != (want == "") {
			t.Errorf("%q is %v, with the error %v", name, c, err)
		}
	}
}

func TestNamesOfFiles(t *testing.T) {
	series, minute := ParseName("DEUR-pretradeOthers-2026-05-26T22_34.json.gz")
	if series != Books || !minute.Equal(time.Date(2026, 5, 26, 22, 34, 0, 0, time.UTC)) || Date(minute) != "2026-05-27" {
		t.Errorf("got %s at %v, on %s", series, minute, Date(minute))
	}
	for _, name := range []string{
		"DEUR-posttrade-daily-2026-05-26.json.gz", "DETR-pretrade-2026-05-26T09_34.json.gz",
		"DEUR-posttrade-2026-05-26T25_00.json.gz", "../DEUR-posttrade-2026-05-26T09_34.json.gz",
	} {
		if series, _ := ParseName(name); series != "" {
			t.Errorf("%s is taken for %s", name, series)
		}
	}
}

func TestARowIsShownShortAndWithoutControlCodes(t *testing.T) {
	if text := NotUnderstood([]byte("\x1b[2J"+strings.Repeat("x", 5000)), "why"); len(text) > 1200 || strings.Contains(text, "\x1b") || !strings.Contains(text, "[2Jxx") {
		t.Errorf("got %q", text)
	}
}

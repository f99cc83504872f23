package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-lob/lobnb/datasets/download"
	"github.com/go-lob/lobnb/lobnb"
)

// No test can reach a real service, nor can a program that it starts. Without a mirror of its own it has no address.
func init() { _ = os.Setenv("LOBNB_MIRROR", "unset:") }

// eurexMorning is 90 minutes of the FDAX beside a thinner expiry and another product, in which the 41st has expired.
func eurexMorning() map[string]string {
	files := map[string]string{}
	rng, bid := rand.New(rand.NewPCG(1, 2)), 24000
	side := func(best, step int) string {
		var levels []string
		for k := range 6 {
			levels = append(levels, fmt.Sprintf(`{"price":%d,"quantity":%d}`, best+k*step, 2+rng.IntN(9)))
		}
		return "[" + strings.Join(levels, ",") + "]"
	}
	for second := 0; second < 90*60; second += 5 {
		at := time.Date(2026, 5, 26, 7, 0, second, 0, time.UTC)
		name := at.Format("-2006-01-02T15_") + at.Format("04.json.gz")
		for i, contract := range [][2]string{{"DE0008469594", "2026-06-19"}, {"DE0008469594", "2026-09-18"}, {"DE0009652388", "2026-06-19"}} {
			start := fmt.Sprintf(`{"instrumentIdentificationCode":%q,"contractDate":%q,"contractType":"S",`, contract[0], contract[1])
			files["DEUR-pretradeOthers"+name] += fmt.Sprintf(start+`"mdupdateDateAndTime":%q,"mdBidMktDepthGroup1":%s,"mdAskMktDepthGroup1":%s}`+"\n",
				at.Format(time.RFC3339), side(bid+500*i, -1), side(bid+500*i+1, 1))
			files["DEUR-posttrade"+name] += fmt.Sprintf(start+`"tradingDateAndTime":%q,"price":%d,"quantity":%d}`+"\n",
				at.Add(time.Second).Format(time.RFC3339), bid+500*i+rng.IntN(2), 3-i)
		}
		bid += rng.IntN(5) - 2
	}
	files["DEUR-pretradeOthers-2026-05-26T07_40.json.gz"] = ""
	return files
}

// serveEurex sends the files unpacked, as a server may.
func serveEurex(t *testing.T, files map[string]string) (requests *atomic.Int32) {
	requests = new(atomic.Int32)
	mirror(t, func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		switch folder, name := path.Split(r.URL.Path); {
		case folder == "/api/":
			names := []string{}
			for file := range files {
				if strings.HasPrefix(file, name) {
					names = append(names, file)
				}
			}
			_ = json.NewEncoder(w).Encode(map[string]any{"CurrentFiles": names})
		case folder == "/api/download/":
			http.Redirect(w, r, "/store/"+name, http.StatusMovedPermanently)
		case files[name] == "":
			http.NotFound(w, r)
		default:
			_, _ = w.Write([]byte(files[name]))
		}
	})
	t.Chdir(t.TempDir())
	return requests
}

func TestFromNothingToThePapersFiguresOnTheFDAX(t *testing.T) {
	requests := serveEurex(t, eurexMorning())
	invoke("fetch", "fdax").expect(t, 2, "", download.EurexTerms+"\nIf you do, add --accept-terms")
	invoke("fetch", "fdax", "--accept-terms", "--symbol", "DAX").expect(t, 2, "", "names no contract")
	invoke("fetch", "rts-20131210", "--follow").expect(t, 2, "", "only with the name fdax")
	if requests.Load() > 0 {
		t.Fatalf("%d requests before the terms were accepted", requests.Load())
	}
	invoke("fetch", "fdax", "--accept-terms", "--date", "2026-05-26").expect(t, 0, "fdax,fdax,89,0,1,4296\n", "404")
	invoke("fetch", "fdax", "--accept-terms", "--out", "./fdax").expect(t, 0, "fdax,./fdax,0,89,1,0\n", "")
	invoke("figures", "fdax", "--hours", "08:00-22:00", "-o", "figures", "--image", "svg").expect(t, 0, "12-13,figures/daily-table.csv", "FDAX@2026-06-19")

	table := rowsOf(string(lobnb.Must(os.ReadFile("figures/daily-table.csv"))))
	study := rowsOf(invoke("study", "fdax", "--hours", "08:00-22:00", "-o", "results").stdout)
	if len(table) != 53 || len(study) != 2 || !slices.Equal(table[1][1:], study[1][1:len(table[1])]) {
		t.Fatalf("the table has %d rows and starts %v, and the study is %v", len(table), table[:2], study)
	}
	var sum float64
	for _, row := range table[3:] {
		sum += lobnb.Must(strconv.ParseFloat(row[2], 64))
	}
	if mean := lobnb.Must(strconv.ParseFloat(table[2][2], 64)); table[2][0] != "the paper, mean" || table[3][2] != "1.6697" || math.Abs(mean-sum/50) > 1e-9 {
		t.Errorf("the paper's rows start %v", table[2:4])
	}

	// The pause is far shorter than any that counts as a gap by itself.
	invoke("check", "fdax").expect(t, 0, "missing minutes, taken as gaps: 1", "")
	if samples := invoke("samples", "fdax").stdout; strings.Contains(samples, "T09:40:") || !strings.Contains(samples, "T09:41:00+02:00") {
		t.Error("the missing minute is sampled, or the next is not")
	}
	invoke("snapshots", "fdax", "--symbol", "FDAX").expect(t, 0, "T09:00:00+02:00,24000,24001,", "most active expiry")
	invoke("snapshots", "fdax", "--symbol", "DE0008469594@2026-09-18").expect(t, 0, "T09:00:00+02:00,24500,24501,", "")
	invoke("trades", "fdax").expect(t, 0, "\n2026-05-26T09:00:01+02:00,", "")
	invoke("fills", "fdax").expect(t, 0, "\n2026-05-26T09:00:30+02:00,bid,0,", "")
}

func TestANewLayoutStopsTheCollectingAtItsFirstMinute(t *testing.T) {
	files := map[string]string{}
	for _, minute := range []string{"00", "01", "02"} {
		files["DEUR-pretradeOthers-2026-05-26T07_"+minute+".json.gz"] =
			`{"instrumentIdentificationCode":"DE0008469594","contractDate":"2026-06-19","side":{"BUYI":[{"price":1,"quantity":1}]}}`
	}
	serveEurex(t, files)
	invoke("fetch", "fdax", "--accept-terms").expect(t, 1, "", `"side":{"BUYI"`)
	invoke("fetch", "fdax", "--accept-terms", "--lenient").expect(t, 0, "fdax,fdax,2,1,0,2\n", "")
	invoke("fetch", "fdax", "--accept-terms", "--symbol", "FGBL", "-o", "bund").expect(t, 0, "fdax,bund,3,0,0,0\n", "none of the 3 rows that came is of FGBL")
}

package lobnb

import (
	"fmt"

	"github.com/go-gota/gota/dataframe"

	"github.com/go-lob/lobnb/lobnb/chart"
	"github.com/go-lob/lobnb/lobnb/realized"
)

// JumpTests says whether a day's mid jumped, and when. Both tests allow for
// the tick grid.
type JumpTests struct {
	BNS          realized.Bipower
	LeeMykland   realized.Jumps
	Significance float64

	day *Day
}

// JumpTests runs the tests of Barndorff-Nielsen and Shephard and of Lee and
// Mykland on the sampled returns. The local volatility is that of the day's
// Window of returns on either side. It takes the option Significance.
func (d *Day) JumpTests(options ...Option) (*JumpTests, error) {
	s, err := d.settings.with("the jump tests", forJumpTests, options)
	if err != nil {
		return nil, err
	}
	if err := d.checkFittable(); err != nil {
		return nil, err
	}
	tests, returns := &JumpTests{Significance: s.significance, day: d}, realized.Returns(d.reading.Samples)
	if tests.BNS, err = realized.BNS(returns); err == nil {
		tests.LeeMykland, err = realized.LeeMykland(returns, max(2*s.window, 10), s.significance)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.source.name, err)
	}
	return tests, nil
}

// String gives the outcome of both tests in words.
func (j *JumpTests) String() string {
	b, verdict := j.BNS, "is not"
	if b.P() < j.Significance {
		verdict = "is"
	}
	text := fmt.Sprintf("%s: %.0f%% of the returns are 0", j.day.Name(), 100*b.Zeros)
	if b.Stride > 1 {
		text += fmt.Sprintf(", so they are summed %d at a time", b.Stride)
	}
	return text + fmt.Sprintf(". Barndorff-Nielsen–Shephard: z = %.2f (%.2f if the tick is ignored) and p = %.2g, which %s significant at the level %v; jumps carry about %.0f%% of the variance. Lee–Mykland marks %d of %d returns, beyond %.1f local standard deviations.",
		b.Z, b.PlainZ, b.P(), verdict, j.Significance, 100*max(b.JumpShare, 0), len(j.LeeMykland.Found), b.N, j.LeeMykland.Critical)
}

// Frame returns one row for each jump that Lee and Mykland's test found: the
// time of the sample after it, its size in log price, and its score in local
// standard deviations.
func (j *JumpTests) Frame() dataframe.DataFrame {
	t := NewTable("time", "size", "score")
	for _, jump := range j.LeeMykland.Found {
		t.Add(j.day.observations[jump.Index].Time, jump.Size, jump.Score)
	}
	return t.Frame()
}

func (j *JumpTests) summary() []any {
	if len(j.LeeMykland.Found) == 0 {
		return []any{j.String()}
	}
	return []any{j.String(), j.Frame()}
}

// Figure marks the jumps on the mid, and on the returns beneath it.
func (j *JumpTests) Figure() *chart.Figure {
	d := j.day
	var times, mids, sizes []float64
	for _, jump := range j.LeeMykland.Found {
		o := d.observations[jump.Index]
		times, mids, sizes = append(times, chart.Seconds(o.Time)), append(mids, o.Mid), append(sizes, basisPoints*jump.Size)
	}
	returns := collect(realized.Returns(d.reading.Samples), func(r float64) float64 { return basisPoints * r })
	return d.stack(fmt.Sprintf("Jumps by Lee and Mykland's test, at the level %v", j.Significance),
		chart.New(chart.Axes{X: d.TimeAxis(), Y: chart.Axis{Label: "mid price"}},
			d.midLine(), chart.Marks(fmt.Sprintf("jumps (%d)", len(times)), times, mids, chart.Circle).In(kouColor)),
		chart.New(chart.Axes{X: d.TimeAxis(), Y: chart.Axis{Label: "log return (basis points)"}},
			d.Line("", returns).In(chart.Mid).Width(0.5), chart.Marks("", times, sizes, chart.Circle).In(kouColor)))
}

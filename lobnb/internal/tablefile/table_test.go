package tablefile

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/go-lob/lobnb/lobnb/book"
	"github.com/go-lob/lobnb/lobnb/internal/plumbing/generic"
)

func TestNumbersAreShownWithTheDigitsThatMatter(t *testing.T) {
	for want, values := range map[string][]float64{
		"12345.67 8.28 0":             {12345.67, 8.279999999999999, 0},
		"3.142 0.0003333 3.333e-08 0": {math.Pi, 1e-3 / 3, 1e-7 / 3, 0},
		"0.999667 1.00033":            {1 - 1e-3/3, 1 + 1e-3/3},
		"333333 0.3333":               {1e6 / 3, 1.0 / 3},
		"1838.05 0.3333":              {1838 + 1.0/19, 1.0 / 3},
		"+Inf 0.3333":                 {math.Inf(1), 1.0 / 3},
	} {
		if got := strings.Join(generic.Map(values, NumberFormat(append([]float64{math.NaN()}, values...))), " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestColumnsKeepTheirTypes(t *testing.T) {
	frame := FromRows([]string{"int", "float", "bool", "mixed", "empty"},
		[]any{int64(1) << 40, 1, true, book.Undated(time.Hour), nil},
		[]any{uint8(2), 0.5, nil, math.Pi, nil})
	var text strings.Builder
	if err := WriteCSV(&text, frame); err != nil || text.String() != "int,float,bool,mixed,empty\n1099511627776,1,true,01:00:00,\n2,0.5,,3.141592653589793,\n" {
		t.Errorf("got %q of types %v, error %v", text.String(), frame.Types(), err)
	}
	if FromRows([]string{"a", "b"}, []any{1}).Err == nil {
		t.Error("a short row passed")
	}
}

func TestFloatsRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		for _, v := range []float64{math.Float64frombits(rng.Uint64()), math.Round(rng.NormFloat64()*1e6) / 100} {
			if back, err := strconv.ParseFloat(string(appendFloat(nil, v)), 64); !math.IsNaN(v) && (err != nil || back != v) {
				t.Fatalf("%v was written as %s", v, appendFloat(nil, v))
			}
		}
	}
}

func TestANumberAmongTextIsSavedAsANumberWithEveryDigit(t *testing.T) {
	var text strings.Builder
	err := WriteCSV(&text, FromRows([]string{"value"}, []any{-math.Pi}, []any{-1e-7}, []any{-3}, []any{"-1+2"}, []any{"-"}))
	if want := "value\n-3.141592653589793\n-1e-07\n-3\n'-1+2\n'-\n"; err != nil || text.String() != want {
		t.Errorf("got %q, %v", text.String(), err)
	}
}

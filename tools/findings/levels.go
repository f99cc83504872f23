package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/go-lob/lobnb/lobnb"
	"github.com/go-lob/lobnb/lobnb/impatience"
	"github.com/go-lob/lobnb/lobnb/kou"
)

// depths are the numbers of levels a side from which the book's jumps are read.
var depths = []int{3, 4, 5, 6, 10, 20}

func atDepth(levels int) string { return fmt.Sprint("book_jump_ratio_", levels) }

// byDepth is the statistic book_jump_ratio at each depth that a day has.
func byDepth(stock []day, record func(day, string, float64)) error {
	for _, d := range stock {
		deep, err := d.data.With(lobnb.Levels(slices.Max(depths)))
		if err != nil {
			return err
		}
		price, errPrice := kou.FitVarying(deep.Returns())
		whole, errBook := deep.Implied()
		if cmp.Or(errPrice, errBook) != nil || !price.HasJumps() {
			continue // As in a study, a day that cannot be fitted has no values.
		}
		for _, n := range depths {
			levels := slices.DeleteFunc(slices.Clone(whole.Book), func(l impatience.Rung) bool { return l.Level >= n })
			if implied, err := impatience.ImplyKou(levels, whole.Kou.Rate); err == nil && len(levels) == 2*n && implied.Model.Lambda > 0 {
				record(d, atDepth(n), math.Log(meanJump(implied.Model)/meanJump(price.Model)))
			}
		}
	}
	return nil
}

func meanJump(m kou.Model) float64 { return m.P/m.Eta1 + (1-m.P)/m.Eta2 }

package sink

import (
	"regexp"
	"slices"
	"strings"

	"github.com/go-lob/lobnb/lobnb/feed/internal/report"
)

var (
	// A market's code stands beside a symbol as in 600536.SH, SHFE.cu1805, NASDAQ:AAPL or sh600536.
	marketAfter  = regexp.MustCompile(`^(?P<stem>[^. ]+)[. ](?P<market>[A-Za-z]{1,5})(?: Equity)?$`)
	marketBefore = regexp.MustCompile(`^(?:(?P<market>[A-Za-z]{2,8}):|(?P<market>[A-Za-z]{2,5})\.\b)(?P<stem>[^.:]+)$|^(?P<market>(?i)s[hz]|bj|hk)(?P<stem>\d{5,6})$`)
	// shareClass is how another security of the same company is marked, as in BRK.B.
	shareClass = regexp.MustCompile(`^\D+[. ]([A-KMUW]|PR.?|W[STI].?|UN|RT)$`)
)

// splitMarket takes a market's code off a symbol, and the zeros that a spreadsheet would drop.
func splitMarket(symbol string) (stem, market string) {
	stem = symbol
	for _, pattern := range []*regexp.Regexp{marketAfter, marketBefore} {
		if match := pattern.FindStringSubmatchIndex(symbol); match != nil && !shareClass.MatchString(symbol) {
			stem, market = string(pattern.ExpandString(nil, "$stem", symbol, match)), string(pattern.ExpandString(nil, "$market", symbol, match))
			break
		}
	}
	return strings.TrimLeft(stem, "0"), strings.ToUpper(market)
}

// Alike reports whether two symbols differ only in how they name their market, or in that one does not.
func Alike(a, b string) bool {
	stemA, marketA := splitMarket(a)
	stemB, marketB := splitMarket(b)
	return stemA == stemB && stemA != "" && (marketA == marketB || marketA == "" || marketB == "")
}

// matchSymbol reports whether a new symbol is the one asked for. One that is only Alike will do, unless
// the exact one is known to be there, or the user has ended the symbol with a dot. Two are an error.
func (s *Sink) matchSymbol(symbol string) (bool, error) {
	asked := readable(s.Options.Symbol)
	if symbol == asked || symbol+"." == asked {
		s.HasExactSymbol = true
	} else if s.HasExactSymbol || !Alike(symbol, asked) {
		return false, nil
	}
	if len(s.chosen) > 0 && s.chosen[0].symbol != "" && s.chosen[0].symbol != symbol {
		if s.HasExactSymbol {
			symbol += "."
		}
		return false, s.Fatal("the symbol %s could be %s: write out one of those with %s", report.Quote(asked), report.List([]string{s.chosen[0].symbol, symbol}, 2), report.SymbolOption)
	}
	if !s.HasExactSymbol {
		s.noteAlike(asked, symbol)
	}
	return true, nil
}

func (s *Sink) noteAlike(asked, found string) {
	s.Remark("symbols taken for the same instrument", report.Quote(asked)+" and "+report.Quote(found))
}

// Spelling returns the one symbol so far that is Alike another file's, or else that file's own.
func (s *Sink) Spelling(symbol string) string {
	stem, _ := splitMarket(symbol)
	alike := slices.DeleteFunc(slices.Clone(s.byStem[stem]), func(other string) bool { return !Alike(symbol, other) })
	if len(alike) != 1 || alike[0] == symbol {
		return symbol
	}
	s.noteAlike(symbol, alike[0])
	return alike[0]
}

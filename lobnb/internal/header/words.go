package header

import "strings"

// The four kinds of column that make up a level, as indexes.
const (
	BidPrice = iota
	AskPrice
	BidSize
	AskSize
)

// LevelRoles names the four kinds of column.
var LevelRoles = [4]string{"bid_price", "ask_price", "bid_size", "ask_size"}

type wordClass int

const (
	bidWord wordClass = iota
	askWord
	priceWord
	sizeWord
	fillerWord
	qualifierWord // filler only beside a price or size word: BidOrder1 is a count
)

// vocabulary lists the words of each class. Where a table has two candidates
// for a role, such as a volume and an amount, the earlier word wins.
var vocabulary = [...][]string{
	bidWord:   {"bids", "bid", "buys", "buy", "buyer", "b"},
	askWord:   {"asks", "ask", "offers", "offer", "ofr", "off", "sells", "sell", "seller", "sale", "a", "s"},
	priceWord: {"prices", "price", "px", "prc", "pri", "prx", "pr", "limit", "rate", "quote", "p"},
	sizeWord: {"sizes", "size", "siz", "sz", "quantity", "quantities", "qty", "quant", "qnt", "volumes", "volume", "vol",
		"shares", "lots", "amounts", "amount", "amt", "depth", "q", "v", "s"},
	fillerWord:    {"level", "lvl", "lev", "lv", "l", "best", "top", "market"},
	qualifierWord: {"orderbook", "order", "book", "lob", "ob", "depth", "limit", "md", "n", "f", "d", "i"},
}

// reading is one way to spell a name from the vocabulary.
type reading struct {
	sides, kinds int
	role         int
	cost         int // lower is a likelier reading
	qualified    bool
}

// classify returns the likeliest role of a name that consists of one word for
// a side, at most one for price or size, and filler. Look-alikes such as
// TotalBidQty and BuyNumOrders have other words, and so no role.
func classify(letters string) (role, cost int, ok bool) {
	const barePrice, maxWords = 30, 5
	var spell func(rest string, r reading, words int)
	spell = func(rest string, r reading, words int) {
		if r.sides > 1 || r.kinds > 1 || words > maxWords {
			return
		}
		if rest == "" && r.sides == 1 && (r.kinds == 1 || !r.qualified) {
			if r.kinds == 0 {
				r.cost += barePrice
			}
			if !ok || r.cost < cost {
				role, cost, ok = r.role, r.cost, true
			}
		}
		for class, list := range vocabulary {
			for rank, word := range list {
				// In BidOrders the s makes a plural, not a size.
				if after, found := strings.CutPrefix(rest, word); found && (word != "s" || !r.qualified) {
					spell(after, r.with(wordClass(class), rank, word), words+1)
				}
			}
		}
	}
	spell(letters, reading{}, 0)
	return role, cost, ok
}

func (r reading) with(class wordClass, rank int, word string) reading {
	if len(word) == 1 {
		r.cost += 40 // "bids" is one word before it is "bid" and "s"
	}
	switch class {
	case bidWord, askWord:
		r.sides++
		r.role += int(class - bidWord)
	case priceWord, sizeWord:
		r.kinds++
		r.role += 2 * int(class-priceWord)
		r.cost += rank
	case qualifierWord:
		r.qualified = true
		r.cost++
	}
	return r
}

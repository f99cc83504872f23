package header

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// spellOut gives names to the letters of Binance's messages, in which case alone
// tells a price from a size. It returns any other header as it is.
func spellOut(names []string, given map[string]string) []string {
	has := func(name string) bool { return slices.Contains(names, name) }
	isTrade := has("p") && has("q") && has("T") && has("m") && given["trade_price"] == ""
	isTicker := has("B") && has("A")
	if !isTrade && (!has("b") || !has("a") || !isTicker && !has("E") || given["bid_price"] != "") {
		return names
	}
	words := map[string]string{"b": "bids", "a": "asks", "s": "symbol", "E": "event_time", "T": "transaction_time"}
	if isTrade {
		words = map[string]string{"p": "price", "q": "size", "m": "is_buyer_maker", "t": "trade_id", "s": "symbol", "T": "trade_time"}
	} else if isTicker {
		words["b"], words["B"], words["a"], words["A"] = "bid_price", "bid_size", "ask_price", "ask_size"
	}
	spelt := make([]string, len(names))
	for i, name := range names {
		spelt[i] = cmp.Or(words[name], name)
	}
	return spelt
}

// OfBook returns the names of the columns of a book that starts with a row. They are
// 1, 2, 3 and so on if it is bare: the user gives positions, and the row has numbers there.
func OfBook(cells []string, given map[string]string) (names []string, bare bool) {
	return namesOf(cells, given, "time", "bid_price", "ask_price")
}

// OfTrades is OfBook for a table of trades.
func OfTrades(cells []string, given map[string]string) (names []string, bare bool) {
	return namesOf(cells, given, "trade_time", "trade_price", "trade_size")
}

func namesOf(cells []string, given map[string]string, clock string, numbers ...string) (names []string, bare bool) {
	if slices.Contains(cells, given[numbers[0]]) && slices.Contains(cells, given[numbers[1]]) && slices.Contains(cells, cmp.Or(given[clock], "0")) {
		return cells, false // a header of numbers, as pandas writes for a frame with no names
	}
	for _, role := range numbers {
		position, err := strconv.Atoi(given[role])
		if err != nil || position < 1 || position > len(cells) {
			return spellOut(cells, given), false
		}
		digits := strings.TrimLeft(cells[position-1], "-")
		bare = bare || digits != "" && digits[0]-'0' <= 9
	}
	if !bare {
		return cells, false
	}
	for i := range cells {
		names = append(names, strconv.Itoa(i+1))
	}
	return names, true
}

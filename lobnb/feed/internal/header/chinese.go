package header

import (
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/encoding/simplifiedchinese"
)

// chinese gives the words of Chinese vendors' headers, and their English. A word
// stands before any shorter one that it starts with.
var chinese = [...][2]string{
	{"申买", "bid"}, {"申卖", "ask"}, {"委买", "bid"}, {"委卖", "ask"}, {"买入", "bid"}, {"卖出", "ask"},
	{"买盘", "bid"}, {"卖盘", "ask"}, {"买", "bid"}, {"卖", "ask"},
	{"成交编号", "tradeid"}, {"成交金额", "turnover"}, {"成交", "trade"}, {"方向", "side"},
	{"价格", "price"}, {"价位", "price"}, {"价", "price"}, {"数量", "size"}, {"量", "size"}, {"数", "size"},
	{"手", "size"},
	{"产品代码", "symbol"}, {"交易所代码", "exchange"}, {"交易所", "exchange"}, {"（", "("},
	{"最后修改时间", "updatetime"}, {"最后修改毫秒", "updatemillisec"}, {"更新时间", "updatetime"},
	{"行情时间", "updatetime"}, {"交易时间", "tradetime"}, {"时间戳", "timestamp"}, {"时间", "time"},
	{"毫秒", "millisec"},
	{"业务日期", "actionday"}, {"自然日", "actionday"}, {"交易日期", "tradingday"}, {"交易日", "tradingday"},
	{"日期", "date"},
	{"合约代码", "instrumentid"}, {"证券代码", "securityid"}, {"股票代码", "securityid"}, {"万得代码", "windcode"},
	{"市场代码", "market"}, {"代码", "code"},
	{"档", ""}, {"一", "1"}, {"二", "2"}, {"三", "3"}, {"四", "4"}, {"五", "5"}, {"六", "6"}, {"七", "7"},
	{"八", "8"}, {"九", "9"}, {"十", "10"},
}

// chineseInGBK has the same words in the code page that Windows uses in China.
var chineseInGBK = sync.OnceValue(func() (words [len(chinese)]string) {
	for i, word := range chinese {
		words[i], _ = simplifiedchinese.GBK.NewEncoder().String(word[0]) // GBK has all of them
	}
	return words
})

// translate puts the Chinese words of a name into English.
func translate(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return text
	}
	var english strings.Builder
	gbk := chineseInGBK()
next:
	for text != "" {
		for i, word := range chinese {
			for _, spelling := range [...]string{word[0], gbk[i]} {
				if rest, ok := strings.CutPrefix(text, spelling); ok {
					english.WriteString(word[1])
					text = rest
					continue next
				}
			}
		}
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError {
			r = 'ǂ' // any letter will do: it keeps a name with an unknown word from matching
		}
		english.WriteRune(r)
		text = text[size:]
	}
	return english.String()
}

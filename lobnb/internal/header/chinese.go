package header

import (
	"strings"
	"unicode/utf8"
)

// chinese gives the words of Chinese vendors' headers in UTF-8, in the GBK code
// page, and in English. A word stands before any that it starts with.
var chinese = [...][3]string{
	{"申买", "\xc9\xea\xc2\xf2", "bid"},
	{"申卖", "\xc9\xea\xc2\xf4", "ask"},
	{"委买", "\xce\xaf\xc2\xf2", "bid"},
	{"委卖", "\xce\xaf\xc2\xf4", "ask"},
	{"买入", "\xc2\xf2\xc8\xeb", "bid"},
	{"卖出", "\xc2\xf4\xb3\xf6", "ask"},
	{"买盘", "\xc2\xf2\xc5\xcc", "bid"},
	{"卖盘", "\xc2\xf4\xc5\xcc", "ask"},
	{"买", "\xc2\xf2", "bid"},
	{"卖", "\xc2\xf4", "ask"},
	{"价格", "\xbc\xdb\xb8\xf1", "price"},
	{"价位", "\xbc\xdb\xce\xbb", "price"},
	{"价", "\xbc\xdb", "price"},
	{"数量", "\xca\xfd\xc1\xbf", "size"},
	{"量", "\xc1\xbf", "size"},
	{"数", "\xca\xfd", "size"},
	{"手", "\xca\xd6", "size"},
	{"产品代码", "\xb2\xfa\xc6\xb7\xb4\xfa\xc2\xeb", "symbol"},
	{"交易所代码", "\xbd\xbb\xd2\xd7\xcb\xf9\xb4\xfa\xc2\xeb", "exchange"},
	{"交易所", "\xbd\xbb\xd2\xd7\xcb\xf9", "exchange"},
	{"（", "\xa3\xa8", "("},
	{"最后修改时间", "\xd7\xee\xba\xf3\xd0\xde\xb8\xc4\xca\xb1\xbc\xe4", "updatetime"},
	{"最后修改毫秒", "\xd7\xee\xba\xf3\xd0\xde\xb8\xc4\xba\xc1\xc3\xeb", "updatemillisec"},
	{"更新时间", "\xb8\xfc\xd0\xc2\xca\xb1\xbc\xe4", "updatetime"},
	{"行情时间", "\xd0\xd0\xc7\xe9\xca\xb1\xbc\xe4", "updatetime"},
	{"交易时间", "\xbd\xbb\xd2\xd7\xca\xb1\xbc\xe4", "tradetime"},
	{"时间戳", "\xca\xb1\xbc\xe4\xb4\xc1", "timestamp"},
	{"时间", "\xca\xb1\xbc\xe4", "time"},
	{"毫秒", "\xba\xc1\xc3\xeb", "millisec"},
	{"业务日期", "\xd2\xb5\xce\xf1\xc8\xd5\xc6\xda", "actionday"},
	{"自然日", "\xd7\xd4\xc8\xbb\xc8\xd5", "actionday"},
	{"交易日期", "\xbd\xbb\xd2\xd7\xc8\xd5\xc6\xda", "tradingday"},
	{"交易日", "\xbd\xbb\xd2\xd7\xc8\xd5", "tradingday"},
	{"日期", "\xc8\xd5\xc6\xda", "date"},
	{"合约代码", "\xba\xcf\xd4\xbc\xb4\xfa\xc2\xeb", "instrumentid"},
	{"证券代码", "\xd6\xa4\xc8\xaf\xb4\xfa\xc2\xeb", "securityid"},
	{"股票代码", "\xb9\xc9\xc6\xb1\xb4\xfa\xc2\xeb", "securityid"},
	{"万得代码", "\xcd\xf2\xb5\xc3\xb4\xfa\xc2\xeb", "windcode"},
	{"市场代码", "\xca\xd0\xb3\xa1\xb4\xfa\xc2\xeb", "market"},
	{"代码", "\xb4\xfa\xc2\xeb", "code"},
	{"档", "\xb5\xb5", ""},
	{"一", "\xd2\xbb", "1"},
	{"二", "\xb6\xfe", "2"},
	{"三", "\xc8\xfd", "3"},
	{"四", "\xcb\xc4", "4"},
	{"五", "\xce\xe5", "5"},
	{"六", "\xc1\xf9", "6"},
	{"七", "\xc6\xdf", "7"},
	{"八", "\xb0\xcb", "8"},
	{"九", "\xbe\xc5", "9"},
	{"十", "\xca\xae", "10"},
}

// translate puts the Chinese words of a name into English.
func translate(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return text
	}
	var english strings.Builder
next:
	for text != "" {
		for _, word := range chinese {
			for _, spelling := range word[:2] {
				if rest, ok := strings.CutPrefix(text, spelling); ok {
					english.WriteString(word[2])
					text = rest
					continue next
				}
			}
		}
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError {
			r = 'ǂ' // a letter, so that an unknown word is not passed over
		}
		english.WriteRune(r)
		text = text[size:]
	}
	return english.String()
}

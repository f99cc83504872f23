package header

import (
	"slices"
	"strings"
)

// Names of the single columns, likeliest first.
var (
	// The exchange's clock comes before a bare "time", and the receiver's last.
	timeNames = strings.Fields(`exchangetimestamp exchangetime exchangets exchtimestamp exchtime exchts exchangedatetime
		updatetime mdtime datatime datatimestamp quotetime origtime origintime eventtime eventtimestamp tsevent
		transacttime transactiontime ticktime snapshottime tradetime timem
		timestamp datetime time ts timestamps microtimestamp epoch unixtime unix dt`)
	lateTimeNames = strings.Fields(`t seconds secs sec clock hms zeit uhrzeit zeitstempel heure hora`)
	timeWords     = strings.Fields(`time stamp epoch unix`)
	receiverWords = strings.Fields(`local wall recv receiv receipt arriv system insert captur collect send`)

	// These make a time that of something other than the book.
	otherWords = strings.Fields(`lasttrade lastdeal lastsale lastexec lastmatch lastprice pricetime expir maturity settle deliver opentime closetime
		hightime lowtime funding listing`)
	// These end the name of a number that counts or labels times.
	counterEndings = strings.Fields(`id idx index no num number seq step slot bin bucket delta diff elapsed gap`)

	// Names of what tells a symbol's books apart. The first are those of a venue.
	venueNames = strings.Fields(`exchange exchangeid venue ex exch exchcode exchangecode exchangename venueid venuecode mic
		marketcenter publisherid participantid`)
	variantNames = strings.Fields(`symsuffix symbolsuffix suffix shareclass expiry expirydate expiration expirationdate maturity contractmonth
		deliverymonth strike strikeprice optiontype putcall callput cpflag`)
	contractNames = strings.Fields(`contract contractid contractcode rawsymbol localsymbol instrumentid dominantid mappedsymbol rollcount`)
	measureWords  = strings.Fields(`bid ask price px spread mid last size vol qty amount count num tick high low open close level depth`)

	tradingDayNames = strings.Fields(`tradedate tradingdate tradingday tradeday businessdate`)

	dateNames = strings.Fields(`actionday actiondate date mddate datadate quotedate naturalday tradedate tradingdate
		tradingday tradeday businessdate ndate nactionday day dt dateg datel ymd yyyymmdd datum fecha`)
	symbolNames = strings.Fields(`symbol rawsymbol securityid htscsecurityid instrumentid instrument ticker tickersymbol sym symroot
		ric windcode szwindcode tscode orderbookid securitycode seccode secid secucode stockcode stockid instrumentname
		instid contractcode contractid contract code szcode productid pair isin security stock coin
		assetid asset tokenid product securityname stockname name`)
	symbolEndings = strings.Fields(`symbol symbolid symbolname ticker instrument instrumentid instrumentcode instrumenttoken securityid securitycode`)
	changeNames   = strings.Fields(`changes updates deltas diffs`)
	levelNames    = strings.Fields(`level lvl booklevel pricelevel depthlevel`)

	subsecondNames = map[string][]string{
		"millisecond": strings.Fields(`updatemillisec updatemillisecond updatems millisec millisecs millisecond milliseconds millis milli msec ms`),
		"microsecond": strings.Fields(`microsecond microseconds microsec micros usec us`),
		"nanosecond":  strings.Fields(`nanosecond nanoseconds nanosec nanos nsec ns`),
	}
)

// First returns the column with the likeliest of the unnumbered names, or −1.
func First(names []string, wanted []string) int {
	letters := make([]string, len(names))
	for i, text := range names {
		if n := parseName(text); n.index == noIndex {
			letters[i] = n.letters
		}
	}
	return Find(letters, wanted...)
}

// Times returns the columns that may hold the time, likeliest first.
func Times(names []string) []int {
	type candidate struct{ column, rank int }
	var candidates []candidate
	for column, text := range names {
		n := parseName(text)
		holds := func(word string) bool { return strings.Contains(n.letters, word) }
		rank := slices.Index(timeNames, n.letters)
		switch timelike := slices.ContainsFunc(timeWords, holds) || isTS(text); {
		case rank >= 0 && n.index == noIndex:
		case timelike && IsOthers(text):
			rank = 500
		case timelike && IsReceivers(text):
			rank = 400
		case timelike && holds("exch"):
			rank = 0
		case timelike:
			rank = 200
		case n.index == noIndex && slices.Contains(lateTimeNames, n.letters):
			rank = 300
		default:
			continue
		}
		candidates = append(candidates, candidate{column, rank})
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return a.rank - b.rank })
	columns := make([]int, len(candidates))
	for i, c := range candidates {
		columns[i] = c.column
	}
	return columns
}

// IsReceivers reports whether a time is named as that of its receipt, as opposed
// to the exchange's.
func IsReceivers(text string) bool { return holdsAny(text, receiverWords) }

// IsOthers reports whether a time is named as that of something other than the
// book, such as the last trade.
func IsOthers(text string) bool { return holdsAny(text, otherWords) }

// IsCounter reports whether a name such as time_id is that of a number, and not of a clock.
func IsCounter(text string) bool {
	key := strings.TrimSuffix(Key(text), "bid")
	return slices.ContainsFunc(counterEndings, func(ending string) bool { return strings.HasSuffix(key, ending) }) && !strings.HasSuffix(key, "nano")
}

// IsMeasure reports whether a name is that of a price, a size or the like, and not of a label.
func IsMeasure(text string) bool { return holdsAny(translate(text), measureWords) }

func holdsAny(text string, words []string) bool {
	key := Key(text)
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(key, word) })
}

func isTS(text string) bool {
	text = strings.ToLower(text)
	return strings.HasPrefix(text, "ts_") && text != "ts_code" ||
		slices.ContainsFunc([]string{"_ts", "_at", "server_ms", "event_ms", "exch_ms", "wall_ms"}, func(end string) bool { return strings.HasSuffix(text, end) })
}

// Date returns the column of dates, or −1.
func Date(names []string) int { return First(names, dateNames) }

// Dates returns all the columns of dates, likeliest first.
func Dates(names []string) []int { return All(names, dateNames) }

// TradingDay returns the column of the day to which a night session counts, or −1.
func TradingDay(names []string) int { return First(names, tradingDayNames) }

// Venue returns the column that names the exchange, or −1.
func Venue(names []string) int { return First(names, venueNames) }

// Variants returns the columns that tell apart a symbol's classes, expiries and strikes.
func Variants(names []string) []int { return All(names, variantNames) }

// Contracts returns the columns that may name the contract behind a symbol.
func Contracts(names []string) []int { return All(names, contractNames) }

// All returns the column of each of the unnumbered names that has one.
func All(names, wanted []string) (columns []int) {
	names = slices.Clone(names)
	for column := First(names, wanted); column >= 0 && len(columns) < 8; column = First(names, wanted) {
		columns = append(columns, column)
		names[column] = ""
	}
	return columns
}

// Symbol returns the column that names the instrument, or −1.
func Symbol(names []string) int {
	if column := First(names, symbolNames); column >= 0 {
		return column
	}
	return slices.IndexFunc(names, func(text string) bool {
		return slices.ContainsFunc(symbolEndings, func(ending string) bool { return strings.HasSuffix(Key(text), ending) })
	})
}

// Level returns the column that numbers the level of an update, or −1.
func Level(names []string) int { return First(names, levelNames) }

// Changes returns the column that may list changes to both sides of a book, or −1.
func Changes(names []string) int { return First(names, changeNames) }

// Subsecond returns the column that counts the "millisecond", "microsecond" or
// "nanosecond" within the second, or −1.
func Subsecond(names []string, unit string) int { return First(names, subsecondNames[unit]) }

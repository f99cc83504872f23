package micro

// Signs describes the signs of single trades.
type Signs struct {
	// Own counts the trades whose side the data gives, and Inferred those that Lee and Ready's rule signed.
	Own, Inferred int
	// LeeReadyError is the share that the rule gets wrong, of the trades to which both it and the data give a side.
	LeeReadyError float64
	// Memory is empty if there were too few trades.
	Memory []SignMemory
}

// SignMemory is the autocorrelation of signs at one lag. One order often makes several trades,
// which raises that of the Trades, so it is also given for aggressive Orders.
type SignMemory struct {
	Lag            int
	Trades, Orders float64
}

var signLags = [...]int{1, 2, 3, 5, 10, 20, 50, 100, 200, 500}

// signSeries gathers the autocorrelations of one series of signs.
type signSeries struct {
	recent [512]int8
	length int // since the last gap
	lagged [len(signLags)]pairs
}

func (s *signSeries) add(sign float64) {
	for i, lag := range signLags {
		if lag > s.length {
			break
		}
		before := float64(s.recent[(s.length-lag)%len(s.recent)])
		s.lagged[i].merge(pairs{1, before, sign, 1, before * sign, 1})
	}
	s.recent[s.length%len(s.recent)] = int8(sign)
	s.length++
}

// signSums gathers Signs.
type signSums struct {
	own, inferred, compared, wrong int
	trades, orders                 signSeries
}

func (s *signSums) add(t *heldTrade) {
	if t.inferred {
		s.inferred++
	} else {
		s.own++
	}
	if !t.inferred && t.leeReady != 0 {
		if s.compared++; t.leeReady != t.sign {
			s.wrong++
		}
	}
	if s.trades.add(t.sign); !t.continues {
		s.orders.add(t.sign)
	}
}

func (s *signSums) restart() { s.trades.length, s.orders.length = 0, 0 }

func (s *signSums) signs() Signs {
	signs := Signs{Own: s.own, Inferred: s.inferred, LeeReadyError: float64(s.wrong) / float64(s.compared)}
	for i, lag := range signLags {
		if s.trades.lagged[i].n >= FewestSteps {
			_, trades := s.trades.lagged[i].fit()
			_, orders := s.orders.lagged[i].fit()
			signs.Memory = append(signs.Memory, SignMemory{lag, trades, orders})
		}
	}
	return signs
}

package stamp

const dateSeparators = "-/. _"

// date reads a date and returns its days since 1970.
func (c *cursor) date(order Order) (int, error) {
	if month := c.month(); month > 0 { // Oct 1, 2021
		c.skipAll(dateSeparators)
		day, _ := c.number()
		c.skipAll("," + dateSeparators)
		return checked(Days(c.year(), month, day))
	}
	first, digits := c.number()
	switch digits {
	case 8:
		return checked(packedDate(first))
	case 4:
		return checked(c.monthAndDay(first))
	case 1, 2:
		return c.yearLast(first, order)
	}
	return 0, ErrSyntax
}

func (c *cursor) monthAndDay(year int) (int, bool) {
	_ = c.skipAny(dateSeparators) || c.skipWord("年")
	month := c.month()
	if month == 0 {
		month, _ = c.number()
	}
	_ = c.skipAny(dateSeparators) || c.skipWord("月")
	day, _ := c.number()
	c.skipWord("日")
	return Days(year, month, day)
}

func (c *cursor) yearLast(first int, order Order) (int, error) {
	c.skipAll(dateSeparators)
	if month := c.month(); month > 0 { // 1-Oct-21, 01OCT2021
		c.skipAll("," + dateSeparators)
		return checked(Days(c.year(), month, first))
	}
	second, _ := c.number()
	c.skipAll(dateSeparators)
	year := c.year()
	dayFirst, dayFirstOK := Days(year, second, first)
	monthFirst, monthFirstOK := Days(year, first, second)
	switch {
	case order == DayFirst, order == Unsettled && (!monthFirstOK || first == second):
		return checked(dayFirst, dayFirstOK)
	case order == MonthFirst, !dayFirstOK:
		return checked(monthFirst, monthFirstOK)
	}
	return 0, ErrDateOrder
}

func (c *cursor) year() int {
	switch year, digits := c.number(); {
	case digits == 4:
		return year
	case digits != 2:
		return 0
	case year < 69:
		return 2000 + year
	default:
		return 1900 + year
	}
}

func checked(days int, ok bool) (int, error) {
	if !ok {
		return 0, ErrSyntax
	}
	return days, nil
}

// OrderOf returns the order that a cell such as 25/12/2023 proves, if any.
func OrderOf(cell []byte) Order {
	_, dayFirst := Parse(cell, DayFirst)
	_, monthFirst := Parse(cell, MonthFirst)
	switch {
	case dayFirst == nil && monthFirst != nil:
		return DayFirst
	case dayFirst != nil && monthFirst == nil:
		return MonthFirst
	}
	return Unsettled
}

// ParseDate returns the days since 1970 of a cell in a column of dates. Any
// time of day in it is ignored.
func ParseDate(cell []byte, order Order) (int, error) {
	if n, err := parseNumber(cell); err == nil {
		if days, ok := packedDate(int(min(n.whole, 1e9))); ok {
			return days, nil
		}
		for _, name := range []string{"excel", "yyyymmddhhmmss", "epoch_s", "epoch_ms", "epoch_us", "epoch_ns"} {
			if v, ok := Named(name).parse(n); ok && v.Dated && v.Clock == 0 {
				return v.Days, nil
			}
		}
		return 0, ErrSyntax
	}
	v, err := Parse(cell, order)
	if err == nil && !v.Dated {
		err = ErrSyntax
	}
	return v.Days, err
}

// YearLast reports whether a cell starts like 01/02/2024, and so has an Order.
func YearLast(cell []byte) bool {
	c := cursor{cell}
	c.skipWeekday()
	_, digits := c.number()
	return digits >= 1 && digits <= 2 && c.skipAny(dateSeparators)
}

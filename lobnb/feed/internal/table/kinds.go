package table

import "slices"

// Kind is what a row does to a book.
type Kind int

// The kinds of row.
const (
	Change   Kind = iota // gives a price's new total
	Snapshot             // is part of a whole book
	Delete               // removes a price, whatever its size
	Trade                // changes nothing
	Other                // says nothing of the market
)

var (
	// Truths are false and true by turns. Spreadsheets write them in the user's language.
	Truths = []string{"false", "true", "0", "1", "f", "t", "no", "yes", "falsch", "wahr", "faux", "vrai"}

	flagNames = []string{"issnapshot", "snapshot", "issnap"}
	kindNames = []string{"updatetype", "action", "updateaction", "mdupdateaction", "operation", "type", "eventtype", "event", "msgtype", "messagetype", "kind"}
	kindWords = [...][]string{
		Change:   {"update", "set", "delta", "change", "diff", "incremental", "l2update", "depthupdate", "new", "add", "insert", "modify", "u"},
		Snapshot: {"snapshot", "snap", "partial", "full", "s"},
		Delete:   {"delete", "remove"},
		Trade:    {"trade"},
		Other:    {"heartbeat", "ping", "pong", "status", "info", "subscribe", "subscribed", "subscriptions"},
	}
)

// Kinds reads the column that tells whole books from changes.
type Kinds struct {
	Column int

	t      *Table
	isFlag bool
	seen   [len(kindWords)]bool
}

// FindKinds returns nil unless the table has such a column.
func (t *Table) FindKinds() *Kinds {
	for _, name := range slices.Concat(flagNames, kindNames) {
		k := &Kinds{Column: t.Find(name), t: t, isFlag: slices.Contains(flagNames, name)}
		if k.Column == NoColumn {
			continue
		}
		known, cells := 0, t.SampleColumn(k.Column)
		for _, cell := range cells {
			if kind, ok := k.of(cell); ok {
				k.seen[kind] = true
				known++
			}
		}
		if name == "issnapshot" || known > 0 && 10*known >= 9*len(cells) {
			return k
		}
	}
	return nil
}

// Has reports whether the first rows have one of a kind. Nil Kinds have none.
func (k *Kinds) Has(kind Kind) bool { return k != nil && k.seen[kind] }

// Read returns the kind of the current row, which is Change for nil Kinds.
func (k *Kinds) Read() (Kind, error) {
	if k == nil {
		return Change, nil
	}
	kind, ok := k.of(k.t.Cell(k.Column))
	switch {
	case ok:
		return kind, nil
	case k.isFlag:
		return 0, k.t.BadCell(k.Column, "is neither true nor false")
	}
	return 0, k.t.BadCell(k.Column, "is neither a snapshot nor an update")
}

func (k *Kinds) of(cell []byte) (Kind, bool) {
	if k.isFlag {
		word := WordIn(cell, Truths)
		return Kind(word % 2), word >= 0
	}
	for kind, words := range kindWords {
		if WordIn(cell, words) >= 0 {
			return Kind(kind), true
		}
	}
	return 0, false
}

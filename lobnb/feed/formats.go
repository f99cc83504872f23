package feed

// format tells how to recognise and read one kind of file. To add one, write a
// file that declares it, and list it in formats.
type format struct {
	name string

	// A format of lines or records recognises the start of its content.
	content func(in *input) bool
	open    func(r *Reader, in *input) (source, error)

	// A format of rows and columns recognises its header or, if it may have none,
	// a row of data.
	header    func(names []string, o *Options) bool
	bareRow   func(cells []string, o *Options) bool
	openTable func(r *Reader, t *table) (source, error)
}

// formats are tried in this order, the most particular first.
func formats() []*format {
	return []*format{&databentoFormat, &bybitFormat, &bitstampFormat, &lobsterFormat, &tardisFormat, &orderEventsFormat, &updatesFormat, &snapshotsFormat}
}

// Formats returns the names that Options.Format takes.
func Formats() []string {
	var names []string
	for _, f := range formats() {
		names = append(names, f.name)
	}
	return names
}

// candidates returns the formats that the options allow.
func (o *Options) candidates() []*format {
	for _, f := range formats() {
		if f.name == o.Format {
			return []*format{f}
		}
	}
	return formats()
}

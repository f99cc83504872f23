package feed

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/klauspost/compress/zip"

	"github.com/go-lob/lobnb/lobnb/internal/scan"
	"github.com/go-lob/lobnb/lobnb/internal/unpack"
)

// openArchive reads a zip of several files: a workbook, or a LOBSTER pair.
func (r *Reader) openArchive(in *input) (err error) {
	members := unpack.Members(in.file.Archive)
	if len(members) == 0 {
		return errors.New("the zip holds no data file")
	}
	names := make([]string, len(members))
	for i, member := range members {
		names[i] = member.Name
	}
	if slices.Contains(names, "xl/workbook.xml") {
		return r.openWorkbook(in)
	}
	var pairs [][2]*zip.File
	for _, member := range members {
		if partner, isMessages := lobsterPartner(member.Name); isMessages && len(pairs) < 100 {
			if i := slices.Index(names, partner); i >= 0 {
				pairs = append(pairs, [2]*zip.File{member, members[i]})
			}
		}
	}
	if len(pairs) > 1 {
		pairs = slices.DeleteFunc(pairs, func(pair [2]*zip.File) bool { return string(lobsterTicker(pair[0].Name)) != r.options.Symbol })
	}
	if len(pairs) == 0 && len(members) <= 20 {
		if member := r.onlyBook(in, members); member != nil {
			r.remark("the zip holds several files, and only one is an order book", quote(member.Name))
			file, err := in.file.OpenMember(member)
			if err != nil {
				return err
			}
			return r.openContent(newInput(file, member.Name))
		}
	}
	if len(pairs) != 1 || !slices.Contains(r.options.candidates(), &lobsterFormat) {
		return fmt.Errorf("the zip holds %d files (%s): unpack it, and name one", len(names), list(names, 6))
	}
	var inputs [2]*input
	for i, member := range pairs[0] {
		file, err := in.file.OpenMember(member)
		if err != nil {
			return fmt.Errorf("%s: %w", quote(member.Name), err)
		}
		inputs[i] = newInput(file, member.Name)
	}
	r.report.Format = lobsterFormat.name
	r.source, err = r.newLobsterPair(inputs[0], inputs[1])
	return err
}

// onlyBook returns the one member that starts like an order book in text, or nil.
func (r *Reader) onlyBook(in *input, members []*zip.File) (book *zip.File) {
	for _, member := range members {
		content, err := member.Open()
		if err != nil {
			return nil
		}
		lines := scan.NewLines(content)
		_, isBook := findStart(lines, func(cells []string) bool { f, _ := r.recognise(cells); return f != nil })
		// A member that is not text may be a book too.
		doubtful := bytes.IndexByte(lines.Buffered(), 0) >= 0 || bytes.Contains(lines.Buffered(), []byte(`"orderbook.`))
		if _ = content.Close(); doubtful || isBook && book != nil {
			return nil
		}
		if isBook {
			book = member
		}
	}
	return book
}

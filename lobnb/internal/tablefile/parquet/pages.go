//go:build !lobnb_cell

package parquet

// The library's own loop over pages lacks Hadoop's LZ4 and believes every length
// that it reads: one damaged LZ4 page makes it allocate until memory runs out. So
// the loop is here, and checks each length before the library decodes the values.

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	library "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// maxPageHeader leaves room for statistics, which may quote long values.
const maxPageHeader = 16 << 20

var errCount = errors.New("a page has the wrong number of values")

// stream is the state of reading the pages of a leaf.
type stream struct {
	node
	position
	spool
	physical library.Type
	held     [2]int64 // bytes of the data page and of the dictionary
}

// position is a place among the pages of a leaf.
type position struct {
	group          int
	start, end     int64 // of the pages that are left in the group
	entries        int64 // that are left in the group
	dictionarySize int
}

func startOf(c chunk, group int) position {
	start := c.Pages.DataStart
	if dictionary := c.Pages.DictionaryStart; dictionary > 0 && (dictionary < start || start == 0) {
		start = dictionary
	}
	return position{group: group, start: start, end: start + c.Pages.Size, entries: c.Pages.Entries}
}

func physicalType(e format.SchemaElement) library.Type {
	if e.Type.V == format.FixedLenByteArray {
		return library.FixedLenByteArrayType(int(e.TypeLength.V))
	}
	return [...]library.Type{library.BooleanType, library.Int32Type, library.Int64Type, library.Int96Type,
		library.FloatType, library.DoubleType, library.ByteArrayType}[e.Type.V]
}

// hold changes the bytes that are counted for a page, within the limit on memory.
func (d *decoder) hold(held *int64, size int64) error {
	d.held += size - *held
	*held = size
	if d.held > maxHeld {
		return refuse("the Parquet pages need more than the limit of %d MiB at once: save the file with smaller row groups", maxHeld>>20)
	}
	return nil
}

// nextPage returns the next page of data, with the dictionary that came before it.
func (d *decoder) nextPage(s *stream, c chunk) (p page, err error) {
	if c.Encryption != nil {
		return p, refuse("the values are encrypted: save the file without encryption")
	}
	for p.Count == 0 && s.entries > 0 {
		if s.start <= 0 || s.start >= s.end {
			return page{}, errCount
		}
		if err := d.readPage(&p, s, c.Pages.Codec); err != nil {
			return page{}, err
		}
	}
	s.entries -= int64(p.Count)
	p.Last = s.entries <= 0
	return p, nil
}

// readPage adds a dictionary or data to p.
func (d *decoder) readPage(p *page, s *stream, codec format.CompressionCodec) error {
	var h format.PageHeader
	body, err := d.unmarshal(s.start, maxPageHeader, &h)
	if err != nil {
		return err
	}
	s.start = body + int64(h.CompressedPageSize)
	if s.start < body || s.start > d.file.Size() {
		return errors.New("a page reaches past the end of the file")
	}
	v1, v2, dictionary := h.DataPageHeader.V, h.DataPageHeaderV2.V, h.DictionaryPageHeader.V
	count, held := int(max(v1.NumValues, v2.NumValues, dictionary.NumValues)), &s.held[0]
	if h.Type == format.DictionaryPage {
		held = &s.held[1]
	} else if int64(count) > s.entries {
		return errCount
	}
	// Until the page is decoded, count the most that it can come to.
	size := max(int64(h.CompressedPageSize), int64(h.UncompressedPageSize), 4*int64(count))
	if err := d.hold(held, size); err != nil {
		return err
	}
	d.stored = slices.Grow(d.stored[:0], int(h.CompressedPageSize))[:h.CompressedPageSize]
	if _, err := io.ReadFull(d.buffered, d.stored); err != nil {
		return refusal{err}
	}
	if h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(d.stored) {
		return errors.New("a page fails its checksum")
	}

	// In version 2 the levels stand before the compressed part.
	// With some room to spare at the end, zstd copies whole words.
	data := make([]byte, h.UncompressedPageSize, int(h.UncompressedPageSize)+32)
	levels := int(v2.RepetitionLevelsByteLength) + int(v2.DefinitionLevelsByteLength)
	copy(data, d.stored[:levels])
	if v2.IsCompressed.Valid && !v2.IsCompressed.V || levels == len(d.stored) {
		codec = format.Uncompressed
	}
	if err := d.decompress(data[levels:], d.stored[levels:], codec); err != nil {
		return err
	}
	data = slices.Clip(data)
	switch h.Type {
	case format.DictionaryPage:
		p.Dictionary, s.dictionarySize = new(values), count
		*p.Dictionary, err = s.decodeValues(data, format.Plain, count)
		return err
	case format.DataPage:
		var repetitions, definitions []byte
		if s.Repetition > 0 {
			repetitions, data = cutSection(data)
		}
		if s.Definition > 0 {
			if v1.DefinitionLevelEncoding != format.RLE {
				return refuse("nulls are marked in the obsolete encoding %v: save the file again", v1.DefinitionLevelEncoding)
			}
			definitions, data = cutSection(data)
		}
		err = s.decodePage(p, count, repetitions, definitions, data, v1.Encoding)
	case format.DataPageV2:
		middle := v2.RepetitionLevelsByteLength
		err = s.decodePage(p, count, data[:middle], data[middle:levels], data[levels:], v2.Encoding)
	}
	if err != nil {
		return err
	}
	return d.hold(held, int64(p.size()))
}

// cutSection takes a length and that many bytes off the front of data.
func cutSection(data []byte) (section, rest []byte) {
	end := 4 + int(le.Uint32(data))
	return data[4:end], data[end:]
}

// decompress fills dst exactly.
func (d *decoder) decompress(dst, src []byte, codec format.CompressionCodec) (err error) {
	n := 0
	switch codec {
	case format.Uncompressed:
		n = len(src)
		copy(dst, src)
	case format.Snappy:
		if n, err = s2.DecodedLen(src); err == nil && n == len(dst) {
			_, err = s2.Decode(dst, src)
		}
	case format.Gzip:
		var r io.Reader
		if r, err = gzip.NewReader(bytes.NewReader(src)); err == nil {
			n, err = io.ReadFull(r, dst)
		}
	case format.Brotli:
		n, err = io.ReadFull(brotli.NewReader(bytes.NewReader(src)), dst)
	case format.Zstd:
		if d.zstd == nil {
			d.zstd, _ = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)) // fails only on a bad option
		}
		var out []byte
		out, err = d.zstd.DecodeAll(src, dst[:0])
		copy(dst, out)
		n = len(out)
	case format.Lz4, format.Lz4Raw:
		// Under the older name, some writers use Hadoop's frames and some do not.
		if n = len(dst); codec == format.Lz4Raw || !decompressHadoopLZ4(dst, src) {
			n, err = lz4.UncompressBlock(src, dst)
		}
	default:
		return refuse("the compression %v cannot be read: save the file with snappy or zstd", codec)
	}
	if err == nil && n != len(dst) {
		return errors.New("a page has the wrong size")
	}
	return err
}

// decompressHadoopLZ4 reads blocks that each follow their unpacked and packed sizes.
func decompressHadoopLZ4(dst, src []byte) (ok bool) {
	for len(src) >= 8 {
		size, packed := int64(binary.BigEndian.Uint32(src)), int64(binary.BigEndian.Uint32(src[4:]))
		if packed > int64(len(src)-8) {
			return false
		}
		n, err := lz4.UncompressBlock(src[8:8+packed], dst)
		if err != nil || int64(n) != size {
			return false
		}
		dst, src = dst[n:], src[8+packed:]
	}
	return len(src) == 0 && len(dst) == 0
}

func (s *stream) decodePage(p *page, count int, repetitions, definitions, data []byte, encoding format.Encoding) (err error) {
	p.Count = count
	if p.Repetitions, err = decodeLevels(repetitions, s.Repetition, count); err != nil {
		return err
	}
	if p.Definitions, err = decodeLevels(definitions, s.Definition, count); err != nil {
		return err
	}
	if p.Definitions != nil {
		count = bytes.Count(p.Definitions, []byte{s.Definition})
	}
	if count == p.Count {
		p.Definitions = nil
	}
	indexed := encoding == format.RLEDictionary || encoding == format.PlainDictionary //nolint:staticcheck // older files have it
	if count == 0 || !indexed {
		p.Values, err = s.decodeValues(data, encoding, count)
		return err
	}
	runs, err := cutRuns(data[1:], int(data[0]), count)
	if err != nil {
		return err
	}
	return s.decodeIndexes(p, &rle.Encoding{BitWidth: int(data[0])}, runs, count)
}

// decodeIndexes keeps them as narrow as they can be, so that the pages of a wide table stay within the limit on memory.
func (s *stream) decodeIndexes(p *page, encoding *rle.Encoding, runs []byte, count int) error {
	errMissing := errors.New("a value is missing from its dictionary")
	if encoding.BitWidth >= 1 && encoding.BitWidth <= 8 {
		indexes, err := encoding.DecodeLevels(make([]byte, 0, count+12), runs)
		if err == nil && int(slices.Max(indexes[:count:len(indexes)])) >= s.dictionarySize {
			err = errMissing
		}
		p.Indexes, p.IndexSize = append(indexes, 0, 0, 0), 1
		return err
	}
	indexes, err := encoding.DecodeInt32(make([]int32, 0, count+8), runs)
	if err != nil {
		return err
	}
	size := max((bits.Len(uint(s.dictionarySize))+7)/8, 1)
	narrow := make([]byte, count*size+4)
	for i, index := range indexes[:count] {
		if uint(index) >= uint(s.dictionarySize) {
			return errMissing
		}
		le.PutUint32(narrow[i*size:], uint32(index))
	}
	p.Indexes, p.IndexSize = narrow, size
	return nil
}

// decodeLevels returns count numbers up to highest, or nil if that is 0.
func decodeLevels(data []byte, highest byte, count int) ([]byte, error) {
	if highest == 0 || count == 0 {
		return nil, nil
	}
	width := bits.Len8(highest)
	runs, err := cutRuns(data, width, count)
	if err != nil {
		return nil, err
	}
	levels, err := (&rle.Encoding{BitWidth: width}).DecodeLevels(make([]byte, 0, count+8), runs)
	return levels[:count], err
}

func (s *stream) decodeValues(data []byte, encoding format.Encoding, count int) (v values, err error) {
	switch kind := s.physical.Kind(); {
	case count == 0:
		return v, nil
	case kind == library.Boolean && encoding == format.RLE:
		runs, _ := cutSection(data)
		v.Data, err = decodeLevels(runs, 1, count)
		return values{Data: v.Data, Size: 1}, err
	case kind == library.Boolean:
		for i := range count {
			v.Data = append(v.Data, data[i/8]>>(i%8)&1)
		}
		return values{Data: v.Data, Size: 1}, nil
	case kind == library.FixedLenByteArray:
		v.Size = s.physical.Length()
	case kind != library.ByteArray:
		v.Size = s.physical.Length() / 8
	}
	var buffer []byte
	if encoding == format.Plain && v.Size > 0 {
		data = data[: count*v.Size : len(data)] // fastparquet pads its pages
		buffer = data                           // plain numbers are decoded in place
	}
	if err := checkExpansion(data, encoding, count); err != nil {
		return v, err
	}
	decoded, err := s.physical.Decode(s.physical.NewValues(buffer, nil), data, library.LookupEncoding(encoding))
	if err != nil {
		return v, err
	}
	v.Data, v.Offsets = decoded.Data()
	if v.Size > 0 && len(v.Data) < count*v.Size {
		return v, errCount
	}
	if v.Size <= 0 && (len(v.Offsets) <= count || !slices.IsSorted(v.Offsets) || int(v.Offsets[count]) > len(v.Data)) {
		return v, errCount
	}
	return v, nil
}

// cutUvarint takes a number off the front of data.
func cutUvarint(data *[]byte) int {
	n, size := binary.Uvarint(*data)
	if size <= 0 {
		panic(io.ErrUnexpectedEOF)
	}
	*data = (*data)[size:]
	return int(min(n, 1<<31-1))
}

// cutRuns returns the runs that hold count values of width bits, unless they claim far more.
func cutRuns(data []byte, width, count int) ([]byte, error) {
	const mostPadding = 1 << 16
	rest := data
	for count > 0 {
		header := cutUvarint(&rest)
		length, size, needed := header/2, (width+7)/8, (width+7)/8
		if header%2 == 1 { // groups of eight packed values, in place of a repeated one
			length, size = header/2*8, header/2*width
			needed = (min(length, count)*width + 7) / 8
		}
		count -= length
		if count < -mostPadding || needed > len(rest) {
			return nil, errCount
		}
		if size > len(rest) { // some writers leave out the padding of the last group
			return slices.Concat(data, make([]byte, size-len(rest))), nil
		}
		rest = rest[size:]
	}
	return data[:len(data)-len(rest)], nil
}

// checkExpansion makes sure that data does not decode to more than count values, or past the limit on memory.
func checkExpansion(data []byte, encoding format.Encoding, count int) error {
	series := 0
	switch encoding {
	case format.Plain, format.ByteStreamSplit:
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		series = 1
	case format.DeltaByteArray: // the lengths of the shared prefixes, and then of the rest
		series = 2
	default:
		return refuse("the encoding %v cannot be read: save the file again", encoding)
	}
	for rest := data; series > 0; series-- {
		block, parts, left := cutUvarint(&rest), cutUvarint(&rest), cutUvarint(&rest)
		if left > count {
			return errCount
		}
		cutUvarint(&rest) // the first value
		for left--; left > 0 && series > 1; {
			cutUvarint(&rest) // the least delta
			widths := rest[:parts]
			rest = rest[parts:]
			for i := 0; i < parts && left > 0; i++ {
				rest = rest[block/parts*int(widths[i])/8:]
				left -= block / parts
			}
		}
	}
	if encoding != format.DeltaByteArray {
		return nil
	}
	prefixes, err := library.DeltaBinaryPacked.DecodeInt32(nil, data)
	var total int64
	for _, length := range prefixes {
		total += int64(uint32(length))
	}
	if total > maxHeld {
		return refuse("a Parquet page has more text than the limit of %d MiB", maxHeld>>20)
	}
	return err
}

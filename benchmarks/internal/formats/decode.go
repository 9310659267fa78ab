package formats

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nonsmooth/nonsmooth/internal/memory"
)

// MaxFileBytes limits the size of any file, packed or unpacked.
const MaxFileBytes = 1<<31 - 2

// Decode reads all of r, unpacking gzip, as UTF-8 text with \n for line ends. The note says if
// the code page was a guess; that can garble a name but not a number.
func Decode(r io.Reader, codePage string) (text, note string, err error) {
	buffered := bufio.NewReader(r)
	r = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		if r, err = gzip.NewReader(io.LimitReader(buffered, MaxFileBytes)); err != nil {
			return "", "", fmt.Errorf("unpacking: %w", err)
		}
	}
	raw, err := readText(r)
	if err != nil {
		return "", "", err
	}
	from := unicodeForm(raw)
	switch {
	case from != nil:
	case codePage != "" && !bytes.HasPrefix(raw, []byte("\ufeff")):
		if from, err = htmlindex.Get(codePage); err != nil {
			return "", "", fmt.Errorf("unknown encoding %s", quote(codePage))
		}
	case !utf8.Valid(raw):
		from, note = charmap.Windows1252, "not UTF-8, so read as Windows-1252; set the encoding if names look wrong"
	}
	if from != nil {
		if raw, err = from.NewDecoder().Bytes(raw); err != nil {
			return "", "", err
		}
	}
	// DOS tools end a file with Ctrl-Z.
	text = strings.TrimSuffix(strings.TrimLeft(string(raw), "\ufeff"), "\x1a")
	if strings.Contains(text, "\x00") {
		return "", "", errBinary
	}
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	return text, note, nil
}

var errBinary = errors.New("not a text file: unpack it, or save a workbook as CSV")

// readText reads all of r, unless its first bytes show that it is not text. It
// reads in pieces, so that a file that is too large takes no more than the limit.
func readText(r io.Reader) ([]byte, error) {
	// Reading, decoding and parsing take up to so many times the text.
	const textCopies = 5
	var pieces [][]byte
	budget := memory.Budget{Share: 1, Most: math.Inf(1)}
	for total := 0; ; {
		size := min(max(512, total), 16<<20)
		piece := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
		_, err := piece.ReadFrom(io.LimitReader(r, int64(size)))
		switch read := piece.Bytes(); {
		case errors.Is(err, io.ErrUnexpectedEOF):
			return nil, fmt.Errorf("the file is truncated: %w", err)
		case err != nil:
			return nil, err
		case total == 0: // This piece is too small to be above a limit.
			if err := refuseBinary(read); err != nil {
				return nil, err
			}
		case len(read) > MaxFileBytes-total:
			return nil, ErrTooLarge
		case !budget.Allows(textCopies * float64(total+len(read))):
			return nil, fmt.Errorf("the file has over %d MB, which is too much to read in the %.1f GB of memory that can be had", (total+len(read))/1e6, budget.Bytes()/1e9)
		}
		if pieces, total = append(pieces, piece.Bytes()), total+piece.Len(); piece.Len() < size {
			return slices.Concat(pieces...), nil
		}
	}
}

// refuseBinary returns an error if the first bytes of a file are not those of a text.
func refuseBinary(head []byte) error {
	if err := refuseForeignBytes(head); err != nil {
		return err
	}
	if bytes.IndexByte(head, 0) >= 0 && unicodeForm(head) == nil {
		return errBinary
	}
	return nil
}

// checkMemory refuses what cannot fit, since Go cannot recover from that.
func checkMemory(what string, bytes float64) error {
	if budget := (memory.Budget{Share: 1, Most: math.Inf(1)}); !budget.Allows(bytes) {
		return fmt.Errorf("%s needs about %.1f GB of memory, and %.1f GB can be had", what, bytes/1e9, budget.Bytes()/1e9)
	}
	return nil
}

// ErrTooLarge refuses a file above MaxFileBytes.
var ErrTooLarge = errors.New("the file is above the limit of 2 GiB")

// unicodeForm recognises UTF-32 by its byte-order mark, and UTF-16 by its mark
// or by the zero byte that goes with each digit. It returns nil for the rest.
func unicodeForm(raw []byte) encoding.Encoding {
	head := string(raw[:min(len(raw), 512)])
	var zeros [2]int
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case strings.HasPrefix(head, "\xff\xfe\x00\x00"), strings.HasPrefix(head, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(head, "\xff\xfe"), zeros[1] > len(head)/16 && zeros[1] > 8*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(head, "\xfe\xff"), zeros[0] > len(head)/16 && zeros[0] > 8*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

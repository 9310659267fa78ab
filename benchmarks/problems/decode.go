package problems

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// maxFileBytes limits the size of any file.
const maxFileBytes = 1<<31 - 2

// decode reads all of r as UTF-8 text with \n for line ends. The note says if
// the code page was a guess; that can garble a name but not a number.
func decode(r io.Reader, codePage string) (text, note string, err error) {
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

// readText reads all of r, unless its first bytes show that it is not text.
func readText(r io.Reader) ([]byte, error) {
	var all bytes.Buffer
	if _, err := all.ReadFrom(io.LimitReader(r, 512)); err != nil {
		return nil, err
	}
	if head := all.Bytes(); bytes.IndexByte(head, 0) >= 0 && unicodeForm(head) == nil {
		return nil, errBinary
	}
	if _, err := all.ReadFrom(io.LimitReader(r, int64(maxFileBytes+1-all.Len()))); err != nil {
		return nil, err
	}
	if all.Len() > maxFileBytes {
		return nil, errTooLarge
	}
	return all.Bytes(), nil
}

var errTooLarge = errors.New("the file is above the limit of 2 GiB")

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

package formats

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// maxCount limits the rows or columns of a set covering file and the pairs of
// an assignment file. OR-Library's largest has 1.1 million columns.
const maxCount = 100_000_000

// scanner reads words separated by any white space. The first error sticks, and
// every later read returns zero.
type scanner struct {
	rest string
	line int
	err  error
	left int // The bytes that were left at the error.
}

func newScanner(text string) *scanner { return &scanner{rest: text, line: 1} }

// likelier returns the error of the reading that went further.
func likelier(a, b *scanner) error {
	if b.left < a.left {
		return b.err
	}
	return a.err
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("line %d: %s", s.line, fmt.Sprintf(format, args...))
		s.left = len(s.rest)
	}
}

// until returns the text from the next word up to a rune that ends it.
func (s *scanner) until(ends func(rune) bool) string {
	trimmed := strings.TrimLeftFunc(s.rest, unicode.IsSpace)
	if trimmed != "" {
		s.line += strings.Count(s.rest[:len(s.rest)-len(trimmed)], "\n")
	}
	end := strings.IndexFunc(trimmed, ends)
	if end < 0 {
		end = len(trimmed)
	}
	s.rest = trimmed[end:]
	return trimmed[:end]
}

// word returns the next word, or "" at the end.
func (s *scanner) word() string { return s.until(unicode.IsSpace) }

func (s *scanner) peek() string {
	ahead := *s
	return ahead.word()
}

// keyword returns the next word and passes any colon after it.
func (s *scanner) keyword() string {
	key := s.until(func(r rune) bool { return r == ':' || unicode.IsSpace(r) })
	s.rest = strings.TrimPrefix(strings.TrimLeftFunc(s.rest, func(r rune) bool { return r != '\n' && unicode.IsSpace(r) }), ":")
	return key
}

func (s *scanner) skipLine() {
	_, s.rest, _ = strings.Cut(s.rest, "\n")
	if s.rest != "" {
		s.line++
	}
}

// expect reports whether the file is long enough for count more numbers, so
// that nothing is allocated on the word of a header alone.
func (s *scanner) expect(count int) bool {
	if count > len(s.rest)/2 {
		s.fail("the file is truncated: its header calls for at least %d more numbers, and only %d bytes follow", count, len(s.rest))
	}
	return s.err == nil
}

func (s *scanner) number(what string) float64 {
	if s.err != nil {
		return 0
	}
	word := s.word()
	v, ok := parsePlain(word)
	if word == "" || word == "EOF" {
		s.fail("the file is truncated: it ends before %s", what)
	} else if !ok {
		s.fail("%s is %s, which is not a finite number", what, quote(word))
	}
	return v
}

func (s *scanner) integer(what string, least, most int) int {
	v := s.number(what)
	if text := func() string { return strconv.FormatFloat(v, 'g', 20, 64) }; v != math.Trunc(v) {
		s.fail("%s is %v, which is not a whole number", what, v)
	} else if v < float64(least) || v > float64(most) {
		s.fail("%s is %s, out of range: the limits are %d and %d", what, text(), least, most)
	}
	if s.err != nil {
		return 0
	}
	return int(v)
}

func (s *scanner) numbers(what string, count int) []float64 {
	list := make([]float64, count)
	for i := range list {
		list[i] = s.number(what)
	}
	return list
}

// amounts reads numbers that must not be negative.
func (s *scanner) amounts(what string, count int) []float64 {
	list := make([]float64, count)
	for i := range list {
		v := s.number(what)
		if v < 0 {
			s.fail("%s is %v, and must not be negative", what, v)
		}
		list[i] = math.Abs(v) // Not −0, which would turn a ratio round.
	}
	return list
}

// finish fails if words are left over.
func (s *scanner) finish() {
	if word := s.word(); word != "" {
		s.fail("unexpected %s after the end of the problem: a file must hold one problem, of the size in its header", quote(word))
	}
}

// quote makes text from a file safe and short enough for a message.
func quote(text string) string {
	const most = 40
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return strconv.Quote(text)
}

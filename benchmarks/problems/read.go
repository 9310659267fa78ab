package problems

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Options guide the reading of a file. The zero value detects what it can, and
// gives an error where a file is ambiguous.
type Options struct {
	// Response is the name of the column to fit, or its number from 1. The
	// default is the last column.
	Response string
	// Quantile is the level of a quantile fit, in (0, 1). The default is 0.9.
	Quantile float64
	// Header says whether the first row of a table names its columns.
	Header Header
	// Decimal is the decimal mark of a table, '.' or ','.
	Decimal rune
	// Encoding names the code page of a file that is not Unicode, such as
	// "windows-1251" or "shift_jis". The default is Windows-1252.
	Encoding string
}

// Errors that ask for a field of Options, wrapped in the place of the doubt.
var (
	ErrHeader  = errors.New("say whether the file has a header")
	ErrDecimal = errors.New("say whether the decimal mark is a point or a comma")
)

// Header says whether a table has a header.
type Header int

// The choices of Header.
const (
	DetectHeader  Header = iota // A first row without numbers is the header.
	WithHeader                  // The first row is the header.
	WithoutHeader               // The first row is data.
)

var fits = map[string]func(*sample, Options) Problem{
	"lad":     func(s *sample, _ Options) Problem { return s.pinball(1, 1) },
	"minimax": func(s *sample, _ Options) Problem { return s.minimax() },
	"hinge":   func(s *sample, _ Options) Problem { return s.hinge() },
	"quantile": func(s *sample, o Options) Problem {
		level := cmp.Or(o.Quantile, 0.9)
		return s.pinball(level, 1-level)
	},
}

var duals = map[string]func(*scanner) (Problem, error){
	"setcover":   readSetCover,
	"assignment": readAssignment,
	"heldkarp":   readTSPLIB,
	"pmedian":    readMedians,
	"tr48":       readTR48,
}

// Kinds returns the kinds of problem that can be read, in order:
//
//	assignment  OR-Library  dual of a generalised assignment problem
//	heldkarp    TSPLIB      Held-Karp bound on a tour
//	hinge       CSV         linear support vector machine
//	lad         CSV         least absolute deviations
//	minimax     CSV         least largest deviation
//	pmedian     OR-Library  dual of a p-median problem
//	quantile    CSV         quantile regression
//	setcover    OR-Library  dual of a set covering problem
//	tr48        numbers     the transportation dual TR48
func Kinds() []string {
	return slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(fits)), maps.Keys(duals))))
}

// Open reads a problem of one of the [Kinds] from the file at path.
func Open(kind, path string, o Options) (Problem, error) {
	file, err := os.Open(path)
	if err != nil {
		return Problem{}, err
	}
	defer func() { _ = file.Close() }() // It was only read.
	if info, err := file.Stat(); err == nil && info.Size() > maxFileBytes {
		return Problem{}, fmt.Errorf("%s: %w", path, errTooLarge)
	}
	return Read(kind, path, file, o)
}

// Read is like [Open] for a file that r supplies. Errors begin with its name.
func Read(kind, name string, r io.Reader, o Options) (Problem, error) {
	if err := o.check(kind); err != nil {
		return Problem{}, err
	}
	text, note, err := decode(r, o.Encoding)
	if err != nil {
		return Problem{}, fmt.Errorf("%s: %w", name, err)
	}
	p, err := parse(kind, name, text, o)
	if err != nil {
		return Problem{}, err
	}
	if note != "" && p.Variables != nil {
		p.Notes = append(p.Notes, note)
	}
	p.Name = kind + ":" + filepath.Base(name)
	return p, nil
}

func parse(kind, name, text string, o Options) (Problem, error) {
	if read, ok := duals[kind]; ok {
		return read(&scanner{name: name, rest: text, line: 1})
	}
	s, notes, err := readSample(text, o, kind == "hinge")
	if err != nil {
		return Problem{}, fmt.Errorf("%s: %w", name, err)
	}
	p := fits[kind](s, o)
	p.Notes = notes
	return p, nil
}

func (o Options) check(kind string) error {
	switch {
	case !slices.Contains(Kinds(), kind):
		return fmt.Errorf("unknown kind of problem %q: must be one of %s", kind, strings.Join(Kinds(), ", "))
	case !(0 <= o.Quantile && o.Quantile < 1):
		return fmt.Errorf("invalid Quantile = %v: must lie in (0, 1)", o.Quantile)
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("invalid Decimal = %q: must be '.' or ','", o.Decimal)
	case o.Header < DetectHeader || o.Header > WithoutHeader:
		return fmt.Errorf("invalid Header = %d: must be DetectHeader, WithHeader or WithoutHeader", o.Header)
	}
	return nil
}

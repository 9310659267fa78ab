package problems

import (
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Options guide the reading of a file. The zero value detects what it can, and
// gives a note or an error where a file is ambiguous.
type Options struct {
	// Response is the name of the column to fit, or its number from 1. The
	// default is the last column, names, dates and remarks aside.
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
	// Columns lists the predictors, by name or number, with commas between. The default is
	// every column of numbers and every category, but for the response.
	Columns string
	// DropMissing drops the rows of a table that lack a value, and notes how many.
	DropMissing bool
	// Medians is the p of a p-median problem. The default is the file's own, which
	// a TSPLIB file does not have.
	Medians int
	// Ignore lists columns to leave out, in the same way as Columns.
	Ignore string
}

// Errors that ask for a field of Options, wrapped in the place of the doubt.
var (
	ErrHeader  = formats.ErrHeader
	ErrDecimal = formats.ErrDecimal
	ErrMissing = formats.ErrMissing
)

// Header says whether a table has a header.
type Header int

// The choices of Header.
const (
	DetectHeader  Header = iota // A first row of words is the header, and so is one of years above other numbers.
	WithHeader                  // The first row is the header.
	WithoutHeader               // The first row is data.
)

// Kinds returns the kinds of problem that can be read, in order:
//
//	assignment   OR-Library          dual of a generalised assignment problem
//	cvar         CSV                 long-only portfolio of least CVaR
//	heldkarp     TSPLIB              Held-Karp bound on a tour
//	hinge        CSV                 linear support vector machine
//	lad          CSV                 least absolute deviations
//	logistic     CSV                 logistic regression
//	maxcut       SDPLIB              eigenvalue bound on a maximum cut
//	minimax      CSV                 least largest deviation
//	pmedian      OR-Library, TSPLIB  dual of a p-median problem
//	quantile     CSV                 quantile regression
//	rail         OR-Library          setcover, from a file that lists columns
//	setcover     OR-Library          dual of a set covering problem
//	sparsehinge  SVMlight            support vector machine on sparse data
//	tr48         numbers             the transportation dual TR48
func Kinds() []string { return slices.Sorted(maps.Keys(kinds)) }

// Open reads a problem of one of the [Kinds] from the file at path, which may be
// packed by gzip.
func Open(kind, path string, o Options) (Problem, error) {
	list, err := OpenAll(kind, path, o)
	return only(path, list, err)
}

// Read is like [Open] for a file that r supplies. Errors begin with its name.
func Read(kind, name string, r io.Reader, o Options) (Problem, error) {
	list, err := ReadAll(kind, name, r, o)
	return only(name, list, err)
}

func only(name string, list []Problem, err error) (Problem, error) {
	if err != nil {
		return Problem{}, err
	}
	if len(list) > 1 {
		return Problem{}, fmt.Errorf("%s: the file holds %d problems, which OpenAll and ReadAll return", name, len(list))
	}
	return list[0], nil
}

// OpenAll is like [Open] for a file that may hold several problems, as OR-Library's
// gap files do. Their names then end in #1, #2 and so on.
func OpenAll(kind, path string, o Options) ([]Problem, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // It was only read.
	if info, err := file.Stat(); err == nil && info.Size() > formats.MaxFileBytes {
		return nil, fmt.Errorf("%s: %w", path, formats.ErrTooLarge)
	}
	return ReadAll(kind, path, file, o)
}

// ReadAll is like [OpenAll] for a file that r supplies.
func ReadAll(kind, name string, r io.Reader, o Options) ([]Problem, error) {
	if err := o.check(kind); err != nil {
		return nil, err
	}
	text, note, err := formats.Decode(r, o.Encoding)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	list, err := kinds[kind](text, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	for k := range list {
		p := &list[k]
		if p.Terms != nil && (*sum.Function)(p.Terms).Check(len(p.Start)) != nil { // The readers have checked all else.
			return nil, fmt.Errorf("%s: a number is too large: each must be below 1e154", name)
		}
		if note != "" && p.Variables != nil {
			p.Notes = append(p.Notes, note)
		}
		if p.Name = kind + ":" + filepath.Base(name); len(list) > 1 {
			p.Name += "#" + strconv.Itoa(k+1)
		}
	}
	return list, nil
}

func (o Options) check(kind string) error {
	switch {
	case !slices.Contains(Kinds(), kind):
		return fmt.Errorf("unknown kind of problem %q: must be one of %s", kind, strings.Join(Kinds(), ", "))
	case !(0 <= o.Quantile && o.Quantile < 1):
		return fmt.Errorf("invalid Quantile = %v: must lie in (0, 1)", o.Quantile)
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("invalid Decimal = %q: must be '.' or ','", o.Decimal)
	case o.Medians < 0:
		return fmt.Errorf("invalid Medians = %d: must not be negative", o.Medians)
	case o.Header < DetectHeader || o.Header > WithoutHeader:
		return fmt.Errorf("invalid Header = %d: must be DetectHeader, WithHeader or WithoutHeader", o.Header)
	}
	return nil
}

package formats

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// This file is the second step of reading a table: to give each column a type, from all its cells.

// kind is the type of a column, as notes call it.
type kind string

const (
	numeric  kind = "numbers"
	category kind = "a category"
	constant kind = "one word throughout"
	names    kind = "names or remarks"
	dates    kind = "dates"
	index    kind = "numbers that only name the rows"
	empty    kind = "no values"
)

const (
	// A category has at most fewLevels words, each in about leastRepeats rows or more. Other columns
	// of words have at most maxLevels if they are asked for.
	fewLevels, leastRepeats, maxLevels = 20, 2, 1000
	// So many of a column's words are tried as dates, and of its numbers as an index.
	dateSample, indexSample = 100, 100
)

// These match the names that programs and people give to columns that name or date the rows.
var (
	idName      = regexp.MustCompile(`^((?i:(.*[_ .-])?id|id[_ .-].*|idx|#|unnamed: \d+(\.\d+)?|\.\.\.\d+|row[._]?(names?|id|number))|.*[a-z](Id|ID))$`)
	counterName = regexp.MustCompile(`(?i)^(index|level_0|row|obs|no\.?|nr\.?)$`)
	dateName    = regexp.MustCompile(`(?i)^((.*[_ .-])?date|datum|datetime|yyyymm(dd)?|month|period)$`)
	timeName    = regexp.MustCompile(`(?i)^(year|yr|quarter|week|day|time|timestamp)$`)
	// digitDate is a date such as 202001 or 20200131.
	digitDate = regexp.MustCompile(`^(18|19|20|21)\d\d(0[1-9]|1[0-2])([0-3]\d)?$`)
)

// column is what is known of one.
type column struct {
	number int // From 0.
	name   string
	kind   kind
	// doubtful is set for numbers that may only name or date the rows.
	doubtful bool

	// These count its cells. Of the words, some begin with a digit or have one, and some of the first are dates.
	numbers, words, digitLed, withDigits, dated, missing int
	// marks counts the missing ones that may be words too, such as "none".
	marks int
	// levels has a spelling of each word, by its lower case, up to one more than maxLevels.
	levels map[string]string
	// unreadable is set for dates that can be read in two ways.
	unreadable bool
	// whole is set while its numbers have no fraction.
	whole bool
	// integers has all its numbers while they are whole, if its name or its place suggests an index or a date.
	integers []int
	suspect  bool
	currency string // The first sign in it.
}

func (c *column) title() string {
	if c.name == "" {
		return fmt.Sprintf("column %d", c.number+1)
	}
	return fmt.Sprintf("column %d (%s)", c.number+1, quote(c.name))
}

// label returns the name of its coefficient, on one line.
func (c *column) label() string {
	return cmp.Or(strings.Join(strings.Fields(c.name), " "), "column"+strconv.Itoa(c.number+1))
}

// survey returns the columns with their types, and the number of rows.
func (e *extent) survey() (columns []*column, rows int) {
	for j := range max(e.width, len(e.names)) {
		c := &column{number: j, whole: true}
		if j < len(e.names) {
			c.name = e.names[j]
		}
		c.suspect = j == 0 && e.names != nil || idName.MatchString(c.name) || counterName.MatchString(c.name) || dateName.MatchString(c.name)
		columns = append(columns, c)
	}
	for r := range e.rows() {
		if e.noteSkipped(r) {
			continue
		}
		for j, c := range columns {
			c.see(r.cell(j))
		}
		rows++
	}
	if first := columns[0]; e.shifted && first.namesRows() {
		for j, name := range e.names {
			columns[j+1].name = name
		}
		first.name = ""
		e.note("the header is one name short, so column 1 is taken to name the rows")
	} else if e.shifted {
		e.note("the header is one name short, and the last column is taken to have none; if the first names the rows, %s can leave it out", SetIgnore)
	}
	for _, c := range columns {
		c.kind = c.decide(e.names != nil && c.number == 0 && c.name == "")
	}
	return columns, rows
}

func (c *column) see(cell string) {
	if _, truth := parseTruth(cell); truth || isNumber(cell) {
		c.whole = c.whole && !strings.ContainsAny(cell, ".,%")
		if c.numbers++; c.suspect {
			v, err := strconv.Atoi(cell)
			c.integers, c.suspect = append(c.integers, v), err == nil
		}
		return
	}
	switch {
	case isMissingWord(cell):
		c.missing++
		return
	case isMissing(cell):
		c.missing, c.marks = c.missing+1, c.marks+1
	default:
		if c.words++; c.words <= dateSample && dateForm.MatchString(cell) {
			_, readable := parseDate(cell)
			c.dated, c.unreadable = c.dated+1, c.unreadable || !readable
		}
		if at := strings.IndexFunc(strings.TrimLeft(cell, "+-<>~≤≥=. "), unicode.IsDigit); at >= 0 {
			c.withDigits, c.digitLed = c.withDigits+1, c.digitLed+1-min(at, 1)
		}
	}
	if c.levels == nil {
		c.levels = map[string]string{}
	}
	if key := strings.ToLower(cell); len(c.levels) <= maxLevels || c.levels[key] != "" {
		c.levels[key] = max(c.levels[key], cell) // Whatever the order of the rows.
	}
}

func countDifferent(list []int) int { return len(slices.Compact(slices.Sorted(slices.Values(list)))) }

// distinct reports whether the cells are whole numbers of which no two are alike.
func (c *column) distinct() bool {
	return c.suspect && c.words == 0 && c.numbers > 0 && countDifferent(c.integers) == c.numbers
}

// namesRows reports whether a first column with no name has words, or whole numbers of which the
// first are all different. Tables that pandas has joined count from 0 again.
func (c *column) namesRows() bool {
	first := c.integers[:min(len(c.integers), indexSample)]
	return c.suspect && c.numbers+c.words > 0 && countDifferent(first) == len(first)
}

// decide returns the type. A column in which numbers are not rare is one of numbers, whose other
// cells are errors, and so is one of numbers in a form that is not read, such as "3 kg".
func (c *column) decide(unnamedFirst bool) kind {
	variety, isID := len(c.levels), idName.MatchString(c.name)
	if variety > maxLevels {
		variety = c.words
	}
	switch {
	case c.numbers+c.words == 0:
		return empty
	case c.words == 0:
		return c.decideNumbers(isID, unnamedFirst)
	case 2*c.dated > min(c.words, dateSample) && c.numbers < c.words:
		return dates
	case unnamedFirst && c.namesRows() || isID && c.numbers < c.words && variety == c.words:
		return names
	case c.numbers >= min(c.words, variety):
		return numeric
	case c.missing-c.marks > c.words+c.marks:
		return names
	case variety == 1:
		return constant
	case c.numbers == 0 && variety <= fewLevels && c.words+c.marks >= leastRepeats*(variety-1)+1:
		return category
	case 2*c.digitLed > c.words && !isID:
		return numeric
	}
	return names
}

func (c *column) decideNumbers(isID, unnamedFirst bool) kind {
	// A counter may have gaps, where rows were deleted.
	counts := c.distinct() && slices.Max(c.integers)-slices.Min(c.integers) < 2*c.numbers
	switch {
	case unnamedFirst && c.namesRows() || isID && c.distinct() || counterName.MatchString(c.name) && counts:
		return index
	case c.suspect && dateName.MatchString(c.name) && !slices.ContainsFunc(c.integers, func(v int) bool { return !digitDate.MatchString(strconv.Itoa(v)) }):
		return dates
	}
	c.doubtful = isID || unnamedFirst || counterName.MatchString(c.name) && c.distinct() || dateName.MatchString(c.name) || timeName.MatchString(c.name)
	return numeric
}

// isAside reports whether a last column is no response for the role, and can be no mistake in one either.
func (c *column) isAside(role Role) bool {
	remarks := (c.kind == names || c.kind == constant) && 2*c.withDigits <= c.words
	return c.kind == empty || c.kind == dates && c.words > 0 || remarks && (role == Numbers || c.missing > c.words)
}

// indicated returns the words that get an indicator: all but the first, in order.
func (c *column) indicated() []string {
	if c.kind != category && c.kind != names && c.kind != constant {
		return nil
	}
	return slices.Sorted(maps.Keys(c.levels))[1:]
}

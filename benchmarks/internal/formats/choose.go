package formats

import (
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// choose picks the response and the predictors among the columns.
func (t *table) choose() (err error) {
	present := slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return c.kind == empty && c.name == "" })
	ignored, err := t.list(present, t.Ignore, "a column to leave out")
	if err != nil {
		return err
	}
	isIgnored := func(c *column) bool { return slices.Contains(ignored, c) }
	if err := t.chooseResponse(present, isIgnored); err != nil {
		return err
	}
	if t.Columns == "" {
		t.choosePredictors(slices.DeleteFunc(present, func(c *column) bool { return c == t.response || isIgnored(c) }))
	} else if t.predictors, err = t.list(present, t.Columns, "a predictor"); err != nil {
		return err
	}
	t.predictors = slices.DeleteFunc(t.predictors, isIgnored)
	for _, c := range t.predictors {
		switch words := c.indicated(); {
		case c == t.response:
			return fmt.Errorf("%s is the response, and cannot be a predictor too", c.title())
		case len(words) >= maxLevels || words != nil && t.Role == None:
			return fmt.Errorf("%s holds %s, and cannot be a predictor; take it out of %s", c.title(), c.kind, SetColumns)
		case words != nil:
			t.noteMany("categories", "%s holds a category: each word but %s has a column of 1 and 0", c.title(), quote(c.levels[slices.Min(slices.Collect(maps.Keys(c.levels)))]))
		case c.kind == dates && c.words > 0:
			t.note("%s holds dates, which are read as days since 1970", c.title())
		}
	}
	if len(t.predictors) == 0 || len(t.columns) < 2 && t.Columns == "" {
		return t.noPredictor()
	}
	return nil
}

func (t *table) noPredictor() error {
	for _, c := range t.columns {
		if c != t.response && t.Ignore == "" && t.Role != None && c.choosable() {
			return fmt.Errorf("%s holds %s, and there is no other predictor; %s can choose it", c.title(), c.kind, SetColumns)
		}
	}
	return fmt.Errorf("line %d: a fit needs a response and at least one more column of numbers, separated by commas, semicolons, tabs or spaces", t.firstLine)
}

// chooseResponse takes the one that is named, or else the last column, names, dates and remarks aside.
func (t *table) chooseResponse(present []*column, isIgnored func(*column) bool) (err error) {
	switch {
	case t.Role == None:
	case t.Response != "":
		if t.response, err = t.find(present, t.Response, "the response"); err == nil && isIgnored(t.response) {
			return fmt.Errorf("%s is the response, and cannot be left out", t.response.title())
		}
	default:
		for _, c := range present {
			if !c.isAside(t.Role) && !isIgnored(c) {
				t.response = c
			}
		}
		if t.response == nil {
			return t.noPredictor()
		}
	}
	return err
}

// choosePredictors takes the numbers and the categories. Numbers that name or date the rows
// serve only if there is nothing else, as in a trend, and never as the returns of an asset.
func (t *table) choosePredictors(candidates []*column) {
	usual := func(c *column) bool {
		return c.kind == numeric && (t.Role != None || !c.doubtful || !c.whole) || c.kind == category && t.Role != None
	}
	alone := !slices.ContainsFunc(candidates, usual) && t.Role != None
	for _, c := range candidates {
		switch fallback := alone && c.words == 0 && c.kind != empty && c.name != ""; {
		case usual(c) || fallback:
			if t.predictors = append(t.predictors, c); fallback || c.doubtful && !timeName.MatchString(c.name) {
				t.noteMany("columns in doubt", "%s is taken as data, though it may only name the rows; %s can leave it out", c.title(), SetIgnore)
			}
		case c.kind == numeric:
			t.note("%s is left out, as it may only name the rows; %s can choose it", c.title(), SetColumns)
		case c.kind == empty || c.kind == constant || c.words > 0 && (t.Role == None || !c.choosable()):
			t.noteMany("columns left out", "%s is left out: it holds %s", c.title(), c.kind)
		default:
			t.noteMany("columns left out", "%s is left out: it holds %s; %s can choose it", c.title(), c.kind, SetColumns)
		}
	}
}

// choosable reports whether a column of dates or names can serve as a predictor if it is asked for.
func (c *column) choosable() bool {
	return c.kind == dates && !c.unreadable || c.kind == names && len(c.levels) <= maxLevels
}

// list returns the columns that a list with commas names or numbers.
func (t *table) list(among []*column, list, role string) (columns []*column, err error) {
	if list == "" {
		return nil, nil
	}
	reader := csv.NewReader(strings.NewReader(list))
	reader.TrimLeadingSpace, reader.LazyQuotes = true, true
	choices, err := reader.Read()
	if err != nil {
		return nil, fmt.Errorf("%s is no list of columns: %w", quote(list), err)
	}
	for _, choice := range choices {
		c, err := t.find(among, strings.TrimSpace(choice), role)
		if err != nil {
			return nil, err
		}
		if slices.Contains(columns, c) {
			return nil, fmt.Errorf("column %s is chosen twice", quote(choice))
		}
		columns = append(columns, c)
	}
	return columns, nil
}

// find returns the column that choice names or numbers.
func (t *table) find(among []*column, choice, role string) (*column, error) {
	for _, same := range []func(a, b string) bool{
		func(a, b string) bool { return a == b }, strings.EqualFold, func(a, b string) bool { return "# "+a == b || a == unwrapped(b) },
	} {
		found := slices.DeleteFunc(slices.Clone(among), func(c *column) bool { return !same(c.label(), choice) })
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return nil, fmt.Errorf("line %d: columns %d and %d are both called %s: choose %s by number", t.header.line, found[0].number+1, found[1].number+1, quote(choice), role)
		}
	}
	var labels []string
	for k, c := range among {
		if number, err := strconv.Atoi(choice); err == nil && number == c.number+1 {
			return c, nil
		} else if k < 2*maxAlike {
			labels = append(labels, quote(c.label()))
		}
	}
	return nil, fmt.Errorf("no column %s for %s: the %d columns begin %s", quote(choice), role, len(among), strings.Join(labels, ", "))
}

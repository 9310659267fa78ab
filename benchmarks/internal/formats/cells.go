package formats

import (
	"strings"
	"unicode"
)

// maxStrayQuotes within one cell show that it is not a quoted one. The limit keeps a line
// of quotes from being searched again for each.
const maxStrayQuotes = 16

// cutRow appends the cells of the first row of text, without their quotes and padding.
//
// Unlike encoding/csv with LazyQuotes, it takes a quote that is never properly closed as
// part of its own cell, and not as the start of one that holds the rest of the file.
func cutRow(cells []string, text string, delimiter byte) (_ []string, rest string) {
	for {
		if end := plainEnd(text, delimiter); end > 0 && text[end] == delimiter {
			cells, text = append(cells, text[:end]), text[end+1:]
			continue
		}
		text = strings.TrimLeftFunc(text, func(r rune) bool { return isPadding(r) && r != '\n' && (r != '\t' || delimiter != '\t') })
		closing := closingQuote(text, delimiter)
		end := closing + cellEnd(text[closing:], delimiter)
		cell := text[:end]
		if closing > 0 {
			cell = strings.ReplaceAll(text[1:closing], `""`, `"`)
		}
		cells = append(cells, unwrapped(strings.TrimFunc(cell, isPadding)))
		if end == len(text) || text[end] == '\n' {
			return cells, text[min(end+1, len(text)):]
		}
		text = text[end+1:]
	}
}

// plainEnd returns the length of the number at the start of text, as a program writes it, or 0 if
// nothing follows. Most cells are such, and need no search for quotes or padding.
func plainEnd(text string, delimiter byte) int {
	for i := range len(text) {
		if c := text[i]; c < '-' || c > '9' || c == delimiter {
			return i
		}
	}
	return 0
}

// unwrapped returns a cell without single quotes, or the ="…" that keeps Excel from converting it.
func unwrapped(cell string) string {
	switch last := len(cell) - 1; {
	case last > 0 && cell[0] == '\'' && cell[last] == '\'':
		return cell[1:last]
	case last > 1 && cell[:2] == `="` && cell[last] == '"':
		return cell[2:last]
	}
	return cell
}

// cellEnd returns the place of the first delimiter or line break, or else the length.
func cellEnd(text string, delimiter byte) int {
	for i := range len(text) {
		if text[i] == delimiter || text[i] == '\n' || delimiter == twoSpaces && strings.HasPrefix(text[i:], "  ") {
			return i
		}
	}
	return len(text)
}

// closingQuote returns the place of the quote that ends the first cell, or 0 if that is not
// a quoted one. Quotes inside that were not doubled are forgiven only within one line, and
// only if the cell needs its quotes to hold a delimiter.
func closingQuote(text string, delimiter byte) int {
	if !strings.HasPrefix(text, `"`) {
		return 0
	}
	strays, delimited, broken := 0, false, false
	for i := 1; i < len(text) && strays <= maxStrayQuotes && (strays == 0 || delimited && !broken); i++ {
		switch after := text[i+1:]; {
		case text[i] != '"':
			delimited, broken = delimited || text[i] == delimiter, broken || text[i] == '\n'
		case strings.HasPrefix(after, `"`):
			i++
		case strings.TrimFunc(after[:cellEnd(after, delimiter)], isPadding) == "":
			return i
		default:
			strays++
		}
	}
	return 0
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

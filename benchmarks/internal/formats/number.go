package formats

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// parsePlain reads a finite decimal number as a program writes it.
func parsePlain(text string) (float64, bool) {
	for i := range len(text) {
		if c := text[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && !math.IsInf(v, 0)
}

// typography maps the signs of typeset numbers to ASCII, and every mark that
// can only separate thousands to an apostrophe.
var typography = strings.NewReplacer("\u2212", "-", " ", "'", "\u00a0", "'", "\u202f", "'", "\u2009", "'", "\u2019", "'")

// parseNumber reads a number as a person or a spreadsheet writes it, with the
// given decimal mark, '.' or ',', and perhaps separators between thousands.
func parseNumber(cell string, mark byte) (float64, bool) {
	if mark == '.' {
		if v, ok := parsePlain(cell); ok {
			return v, true
		}
	}
	if !strings.ContainsFunc(cell, unicode.IsDigit) {
		return 0, false
	}
	if digits, ok := strings.CutSuffix(cell, "%"); ok && !strings.Contains(digits, "%") {
		v, ok := parseNumber(strings.TrimSpace(digits), mark)
		return v / 100, ok
	}
	whole, fraction, _ := strings.Cut(leadingMinus(typography.Replace(withoutCurrency(width.Narrow.String(cell)))), string(mark))
	if at := strings.IndexAny(whole, ".,'"); at >= 0 {
		separator := whole[at : at+1]
		if !inThousands(strings.Split(strings.TrimLeft(whole, "+-"), separator)) {
			return 0, false
		}
		whole = strings.ReplaceAll(whole, separator, "")
	}
	if fraction != "" {
		whole += "." + fortran.Replace(fraction)
	}
	return parsePlain(whole)
}

// fortran rewrites the exponent of a double.
var fortran = strings.NewReplacer("D+", "e+", "D-", "e-", "d+", "e+", "d-", "e-")

// currencyOf returns the place and the text of a currency sign in a cell, such as € or US$, or −1.
func currencyOf(cell string) (at int, sign string) {
	at = strings.IndexFunc(cell, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
	if at < 0 {
		return at, ""
	}
	_, size := utf8.DecodeRuneInString(cell[at:])
	from := len(strings.TrimRightFunc(cell[:at], unicode.IsUpper))
	return from, cell[from : at+size]
}

// withoutCurrency returns a cell without a currency sign before or after its digits.
func withoutCurrency(cell string) string {
	at, sign := currencyOf(cell)
	if at < 0 {
		return cell
	}
	before, after := strings.TrimFunc(cell[:at], isPadding), strings.TrimFunc(cell[at+len(sign):], isPadding)
	if strings.ContainsFunc(before, unicode.IsDigit) && strings.ContainsFunc(after, unicode.IsDigit) {
		return cell
	}
	return before + after
}

// leadingMinus rewrites the negative numbers of accounts, (1) and 1-.
func leadingMinus(cell string) string {
	if strings.HasPrefix(cell, "(") && strings.HasSuffix(cell, ")") {
		return "-" + cell[1:len(cell)-1]
	}
	if digits, ok := strings.CutSuffix(cell, "-"); ok {
		return "-" + digits
	}
	return cell
}

func inThousands(groups []string) bool {
	for i, group := range groups {
		if !allDigits(group) || i > 0 && len(group) != 3 {
			return false
		}
	}
	return groups[0] != "" && len(groups[0]) <= 3 && groups[0][0] != '0'
}

// isNumber reports whether cell is a number under either decimal mark.
func isNumber(cell string) bool {
	const longest = 300 // Beyond that it may overflow.
	if whole, fraction, _ := strings.Cut(strings.TrimPrefix(cell, "-"), "."); whole != "" && len(whole) < longest && allDigits(whole) && allDigits(fraction) {
		return true
	}
	_, ok := parseNumber(cell, '.')
	if !ok {
		_, ok = parseNumber(cell, ',')
	}
	return ok
}

func allDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return true
}

// isWord reports whether a cell is no number, no truth value and no mark of a missing number.
func isWord(cell string) bool {
	if isNumber(cell) {
		return false
	}
	_, truth := parseTruth(cell)
	return !truth && !isMissing(cell)
}

// markOf returns the decimal mark that cell proves, if any, and whether its
// value depends on the mark, as that of 1,234 does.
func markOf(cell string) (mark byte, ambiguous bool) {
	if !strings.ContainsAny(cell, ".,") {
		return 0, false
	}
	withPoint, point := parseNumber(cell, '.')
	withComma, comma := parseNumber(cell, ',')
	switch {
	case point && !comma:
		return '.', false
	case comma && !point:
		return ',', false
	}
	return 0, point && withPoint != withComma
}

// parseTruth reads TRUE as 1 and FALSE as 0, in any case.
func parseTruth(cell string) (float64, bool) {
	if strings.EqualFold(cell, "true") {
		return 1, true
	}
	return 0, strings.EqualFold(cell, "false")
}

// missingMarks are how programs and offices write a missing value. Those that are false may also be words.
var missingMarks = map[string]bool{
	"": true, "?": true, ".": true, "na": true, "<na>": true, "n/a": true, "#n/a": true, "nan": true, "null": true, "missing": true,
	`\n`: true, "#div/0!": true, "#value!": true, "#ref!": true, "#num!": true, "#null!": true, "#name?": true,
	"-": false, "--": false, "–": false, "—": false, "..": false, "...": false, "…": false, ":": false, "n.a.": false, "none": false, "nil": false,
}

// isMissing reports whether the cell is a missing value among numbers.
func isMissing(cell string) bool {
	_, found := missingMarks[strings.ToLower(cell)]
	return found
}

// isMissingWord reports whether it is one among words.
func isMissingWord(cell string) bool { return missingMarks[strings.ToLower(cell)] }

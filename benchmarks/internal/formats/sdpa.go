package formats

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// maxCutNodes keeps one call, which is a dense eigenproblem, within a minute or so.
const maxCutNodes = 3000

// ReadMaxCut returns the matrix C of a max-cut relaxation in SDPLIB's sparse SDPA
// format. Its constraints must be those that set the diagonal to 1.
func ReadMaxCut(text string) (*mat.SymDense, error) {
	in := newScanner(strings.NewReplacer(",", " ", "{", " ", "}", " ", "(", " ", ")", " ").Replace(text))
	for next := in.peek(); strings.HasPrefix(next, `"`) || strings.HasPrefix(next, "*"); next = in.peek() {
		in.word()
		in.skipLine()
	}
	header := func(what string, least, most int) int {
		v := in.integer(what, least, most)
		if _, isNumber := parsePlain(in.peek()); !isNumber { // A label may follow.
			in.skipLine()
		}
		return v
	}
	n := header("the number of constraints", 1, maxCutNodes)
	header("the number of blocks of a max-cut problem", 1, 1)
	header("the size of the block of a max-cut problem", n, n)
	if !in.expect(6 * n) {
		return nil, in.err
	}
	for range n {
		in.integer("a right-hand side of a max-cut problem", 1, 1)
	}
	c, constrained := mat.NewSymDense(n, nil), make([]bool, n)
	for in.err == nil && in.peek() != "" {
		matrix := in.integer("the number of a matrix", 0, n)
		in.integer("the number of a block", 1, 1)
		i, j, v := in.integer("a row", 1, n), in.integer("a column", 1, n), in.number("an entry")
		switch {
		case in.err != nil:
		case matrix == 0:
			c.SetSym(i-1, j-1, v)
		case i != matrix || j != matrix || v != 1:
			in.fail("matrix %d is not that of a max-cut problem, which has a single 1 at (%d, %d)", matrix, matrix, matrix)
		default:
			constrained[i-1] = true
		}
	}
	if k := slices.Index(constrained, false); k >= 0 {
		in.fail("the file is truncated: it has no matrix %d", k+1)
	}
	return c, in.err
}

package problems

import (
	"fmt"
	"strings"
)

// maxCities is more than ten times the largest instance in TSPLIB.
const maxCities = 1_000_000

// readTSPLIB reads a symmetric instance with EUC_2D distances.
func readTSPLIB(in *scanner) (Problem, error) {
	n := readTSPLIBHeader(in)
	if !in.expect(3 * n) {
		return Problem{}, in.err
	}
	cities, seen := make([]city, n), make([]bool, n)
	what := fmt.Sprintf("the index of one of the %d cities", n)
	for range n {
		if strings.EqualFold(in.peek(), "EOF") {
			in.fail("the file is truncated: EOF comes before %s", what)
		}
		i := in.integer(what, 1, n) - 1
		if in.err != nil {
			break
		}
		if seen[i] {
			in.fail("city %d is listed twice", i+1)
		}
		cities[i], seen[i] = city{x: in.number("a coordinate"), y: in.number("a coordinate")}, true
	}
	if strings.EqualFold(in.peek(), "EOF") {
		in.word()
	}
	if err := in.finish(); err != nil {
		return Problem{}, err
	}
	return heldKarp(cities), nil
}

// readTSPLIBHeader reads up to the coordinates and returns the dimension.
func readTSPLIBHeader(in *scanner) (n int) {
	euclidean := false
	for in.err == nil {
		switch key := strings.ToUpper(in.keyword()); key {
		case "DIMENSION":
			n = in.integer("DIMENSION", 3, maxCities)
		case "TYPE":
			if kind := in.word(); !strings.EqualFold(kind, "TSP") {
				in.fail("unsupported TYPE %s: only TSP is read", quote(kind))
			}
			in.skipLine()
		case "EDGE_WEIGHT_TYPE":
			kind := in.word()
			if euclidean = strings.EqualFold(kind, "EUC_2D"); !euclidean {
				in.fail("unsupported EDGE_WEIGHT_TYPE %s: only EUC_2D is read", quote(kind))
			}
		case "NODE_COORD_SECTION":
			if n == 0 || !euclidean {
				in.fail("DIMENSION and EDGE_WEIGHT_TYPE must come before NODE_COORD_SECTION")
			}
			return n
		case "EOF":
			in.fail("the file is truncated: it has no NODE_COORD_SECTION")
		default:
			if strings.HasSuffix(key, "_SECTION") {
				in.fail("unsupported section %s: only NODE_COORD_SECTION is read", quote(key))
			}
			if in.skipLine(); in.peek() == "" {
				in.fail("the file is truncated or not in TSPLIB format: it has no NODE_COORD_SECTION")
			}
		}
	}
	return 0
}

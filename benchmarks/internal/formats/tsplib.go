package formats

import (
	"fmt"
	"strings"
)

const (
	// maxCities is more than ten times the largest instance in TSPLIB.
	maxCities = 1_000_000
	// maxListedCities keeps a matrix of distances within a gigabyte.
	maxListedCities = 10_000
)

// triangle says which entries of a row a matrix layout lists.
type triangle struct{ below, diagonal, above bool }

func (t triangle) has(i, j int) bool {
	return j < i && t.below || j == i && t.diagonal || j > i && t.above
}

// By symmetry, the columns of one triangle are the rows of the other.
var triangles = map[string]triangle{
	"FULL_MATRIX": {true, true, true},
	"UPPER_ROW":   {above: true}, "LOWER_COL": {above: true},
	"LOWER_ROW": {below: true}, "UPPER_COL": {below: true},
	"UPPER_DIAG_ROW": {diagonal: true, above: true}, "LOWER_DIAG_COL": {diagonal: true, above: true},
	"LOWER_DIAG_ROW": {below: true, diagonal: true}, "UPPER_DIAG_COL": {below: true, diagonal: true},
}

type tsplib struct {
	*scanner
	Points
	kind, layout string
	spatial      bool // Coordinates that give no distances have three dimensions.
	begun        bool // A section has been read, so the header may not change.
}

// ReadTSPLIB reads a symmetric instance.
func ReadTSPLIB(text string) (*Points, error) {
	t := &tsplib{scanner: newScanner(text)}
	for t.err == nil && t.peek() != "" {
		if key := strings.ToUpper(t.keyword()); key == "EOF" {
			t.finish()
		} else if strings.HasSuffix(key, "_SECTION") {
			t.section(key)
		} else {
			t.field(key)
		}
	}
	if t.table == nil && t.measure == nil {
		t.fail("the file is truncated or not in TSPLIB format: it has no NODE_COORD_SECTION or EDGE_WEIGHT_SECTION")
	}
	return &t.Points, t.err
}

func (t *tsplib) field(key string) {
	switch {
	case t.begun:
		t.fail("unexpected %s after the end of the problem: a file must hold one problem, of the size in its header", quote(key))
	case key == "DIMENSION":
		t.N = t.integer("DIMENSION", 3, maxCities)
	case key == "TYPE":
		if kind := t.word(); !strings.EqualFold(kind, "TSP") {
			t.fail("unsupported TYPE %s: only TSP is read", quote(kind))
		}
		t.skipLine()
	case key == "EDGE_WEIGHT_TYPE":
		if t.kind = strings.ToUpper(t.word()); t.kind != "EXPLICIT" && measures[t.kind] == nil {
			t.fail("unsupported EDGE_WEIGHT_TYPE %s: it must be EXPLICIT, GEO, ATT, CEIL_2D, or EUC, MAN or MAX in 2D or 3D", quote(t.kind))
		}
	case key == "EDGE_WEIGHT_FORMAT":
		t.layout = strings.ToUpper(t.word())
	case key == "NODE_COORD_TYPE":
		t.spatial = strings.EqualFold(t.word(), "THREED_COORDS")
	default:
		t.skipLine()
	}
}

func (t *tsplib) section(key string) {
	switch t.begun = true; {
	case t.N == 0 || t.kind == "":
		t.fail("DIMENSION and EDGE_WEIGHT_TYPE must come before %s", quote(key))
	case key == "NODE_COORD_SECTION" && t.kind != "EXPLICIT" && t.measure == nil:
		t.places, t.measure = t.coordinates(strings.HasSuffix(t.kind, "3D")), measures[t.kind]
	case key == "EDGE_WEIGHT_SECTION" && t.kind == "EXPLICIT" && t.table == nil:
		t.matrix()
	case key == "DISPLAY_DATA_SECTION", key == "NODE_COORD_SECTION" && t.kind == "EXPLICIT":
		t.coordinates(t.spatial && key == "NODE_COORD_SECTION")
	case key == "TOUR_SECTION": // A bound has no use for tours.
		for t.err == nil && isNumber(t.peek()) {
			t.integer("a city of a tour, or -1", -1, t.N)
		}
	case key == "FIXED_EDGES_SECTION":
		for t.err == nil && t.integer("an end of a fixed edge, or -1", -1, t.N) > 0 {
			t.integer("an end of a fixed edge", 1, t.N)
		}
		t.Notes = append(t.Notes, "its fixed edges are ignored, so the bound holds for all tours")
	default:
		t.fail("unsupported or repeated section %s for EDGE_WEIGHT_TYPE %s", quote(key), t.kind)
	}
}

func (t *tsplib) coordinates(spatial bool) []place {
	if !t.expect(3 * t.N) {
		return nil
	}
	places, seen := make([]place, t.N), make([]bool, t.N)
	what := fmt.Sprintf("the index of one of the %d cities", t.N)
	for range t.N {
		i := t.integer(what, 1, t.N) - 1
		if t.err != nil {
			break
		}
		if seen[i] {
			t.fail("city %d is listed twice", i+1)
		}
		if places[i], seen[i] = (place{x: t.number("a coordinate"), y: t.number("a coordinate")}), true; spatial {
			places[i].z = t.number("a coordinate")
		}
	}
	return places
}

func (t *tsplib) matrix() {
	n := t.N
	listed, known := triangles[t.layout]
	if !known {
		t.fail("unsupported EDGE_WEIGHT_FORMAT %s for EXPLICIT distances", quote(t.layout))
	} else if n > maxListedCities {
		t.fail("a matrix of %d cities is above the limit of %d", n, maxListedCities)
	}
	if t.err != nil || !t.expect(n*(n-1)/2) {
		return
	}
	t.table = make([]float64, n*n)
	for i := 0; i < n && t.err == nil; i++ {
		for j := range n {
			if !listed.has(i, j) {
				continue
			}
			d := t.number("a distance")
			if j < i && listed.above && d != t.table[i*n+j] {
				t.fail("the distance from %d to %d is %v, and back it is %v: the matrix must be symmetric", i+1, j+1, d, t.table[i*n+j])
			}
			if i != j {
				t.table[i*n+j], t.table[j*n+i] = d, d
			}
		}
	}
}

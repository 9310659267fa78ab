package formats

import "math"

// tablePoints is the most points whose distances Tabulate keeps, in 128 MiB.
const tablePoints = 4096

// Points are N points with symmetric distances.
type Points struct {
	N     int
	Notes []string

	table   []float64 // Row by row. If it is nil, distances are computed as needed.
	places  []place
	measure func(a, b place) float64
}

type place struct{ x, y, z float64 }

// Row returns the distances from point i, in buffer if need be.
func (p *Points) Row(i int, buffer []float64) []float64 {
	if p.table != nil {
		return p.table[i*p.N:][:p.N]
	}
	for j, to := range p.places {
		buffer[j] = p.measure(p.places[i], to)
	}
	buffer[i] = 0
	return buffer
}

// Tabulate makes Row free, if the table is not too large.
func (p *Points) Tabulate() {
	if p.table == nil && p.N <= tablePoints {
		table := make([]float64, p.N*p.N)
		for i := range p.N {
			p.Row(i, table[i*p.N:][:p.N])
		}
		p.table = table
	}
}

// measures holds TSPLIB's formulas by their EDGE_WEIGHT_TYPE.
var measures = map[string]func(a, b place) float64{
	"EUC_2D": euclidean, "EUC_3D": euclidean,
	"MAN_2D": manhattan, "MAN_3D": manhattan,
	"MAX_2D": maximum, "MAX_3D": maximum,
	"CEIL_2D": func(a, b place) float64 { return math.Ceil(math.Sqrt(squared(a, b))) },
	"ATT":     func(a, b place) float64 { return math.Ceil(math.Sqrt(squared(a, b) / 10)) },
	"GEO":     geographic,
}

func nearest(v float64) float64 { return math.Floor(v + 0.5) }

func squared(a, b place) float64 {
	dx, dy, dz := a.x-b.x, a.y-b.y, a.z-b.z
	return dx*dx + dy*dy + dz*dz
}

func euclidean(a, b place) float64 { return nearest(math.Sqrt(squared(a, b))) }

func manhattan(a, b place) float64 {
	return nearest(math.Abs(a.x-b.x) + math.Abs(a.y-b.y) + math.Abs(a.z-b.z))
}

func maximum(a, b place) float64 {
	return nearest(max(math.Abs(a.x-b.x), math.Abs(a.y-b.y), math.Abs(a.z-b.z)))
}

// geographic takes latitude and longitude as degrees, with minutes after the point,
// and gives kilometres. The published optima rest on TSPLIB's short value of π.
func geographic(a, b place) float64 {
	const pi, earth = 3.141592, 6378.388
	radians := func(v float64) float64 { return pi * (math.Trunc(v) + 5*(v-math.Trunc(v))/3) / 180 }
	across := math.Cos(radians(a.y) - radians(b.y))
	apart, together := math.Cos(radians(a.x)-radians(b.x)), math.Cos(radians(a.x)+radians(b.x))
	return math.Floor(earth*math.Acos(max(-1, min(1, ((1+across)*apart-(1-across)*together)/2))) + 1)
}

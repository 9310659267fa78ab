package cut

import "math"

// Region is the part of a box within Radius of Centre. Lower and Upper are both
// nil or both full. Where Centre is outside the box, the box is stretched to it.
type Region struct {
	Centre       []float64
	Radius       float64
	Lower, Upper []float64
	// Scale, if not nil, is the unit in which each variable's distance is measured.
	Scale []float64
}

// Unit returns the unit of variable i.
func (r Region) Unit(i int) float64 {
	if r.Scale == nil {
		return 1
	}
	return r.Scale[i]
}

// Room returns how far variable i may go down and up, in its unit.
func (r Region) Room(i int) (below, above float64) {
	if r.Lower == nil {
		return math.Inf(1), math.Inf(1)
	}
	below, above = max(0, r.Centre[i]-r.Lower[i]), max(0, r.Upper[i]-r.Centre[i])
	if r.Scale == nil {
		return below, above
	}
	return below / r.Scale[i], above / r.Scale[i]
}

// maxSweeps bounds the passes of descent, each of which gives a valid bound.
const maxSweeps = 30

// descent returns an upper bound on −⟨p, d⟩ for Centre + d in the region, with
// every entry of p made steeper by bias·doubt.
//
// The best d follows −p for some time, each variable stopping at its bound. A
// sweep finds those that stop within the time of the last sweep, which leaves
// the others more of the radius, and so more time.
func (r Region) descent(p, doubt []float64, bias float64) float64 {
	steepest := 0.0 // The unit of slopes, so that no square underflows.
	for i, v := range p {
		steepest = max(steepest, (math.Abs(v)+doubt[i])*r.Unit(i))
	}
	if !(steepest > 0) {
		return steepest
	}
	if r.Lower == nil {
		square := 0.0
		for i, v := range p {
			if slope := (bias*doubt[i] + math.Abs(v)) * r.Unit(i) / steepest; slope > 0 {
				square += slope*slope + math.SmallestNonzeroFloat64
			}
		}
		return r.Radius * math.Sqrt((1+Roundoff(len(p)))*square) * steepest
	}
	var path stops
	bound, time := 0.0, 0.0
	for range maxSweeps {
		before := path.count
		path = stops{time: time, radius: r.Radius}
		for i, v := range p {
			below, above := r.Room(i)
			path.add((bias*doubt[i]+v)*r.Unit(i)/steepest, below)
			path.add((bias*doubt[i]-v)*r.Unit(i)/steepest, above)
		}
		if bound = path.gained; path.free == 0 {
			break
		}
		left := r.Radius * math.Sqrt(max(0, 1-path.used)+Roundoff(len(p)))
		if bound += left * math.Sqrt(path.free); time > 0 && path.count == before {
			break
		}
		time = max(time, left/math.Sqrt(path.free))
	}
	return bound * steepest
}

// stops sorts the directions of one sweep into stopped and free.
type stops struct {
	time, radius float64

	count  int     // Of the stopped.
	gained float64 // By the stopped.
	used   float64 // Their share of the squared radius.
	free   float64 // The squared slope of the rest.
}

func (s *stops) add(slope, room float64) {
	switch {
	case slope <= 0:
	case room <= s.time*slope && room <= math.MaxFloat64:
		s.count, s.gained, s.used = s.count+1, s.gained+slope*room, s.used+(room/s.radius)*(room/s.radius)
	default:
		s.free += max(slope*slope, math.SmallestNonzeroFloat64)
	}
}

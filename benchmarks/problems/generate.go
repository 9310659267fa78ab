package problems

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
)

// RandomFit returns a least-absolute-deviation fit to generated data, with
// correlated features in mixed units and heavy-tailed noise. Its optimum is not
// known. It panics unless both sizes are positive.
func RandomFit(rows, features int, seed uint64) Problem {
	if rows < 1 || features < 1 {
		panic(fmt.Sprintf("problems: RandomFit needs positive sizes, got %d rows and %d features", rows, features))
	}
	random := rand.New(rand.NewPCG(seed, 0))
	s := &sample{Target: "y", Features: make([]float64, 0, rows*features), Response: make([]float64, rows)}
	units, truth := make([]float64, features), make([]float64, features+1)
	for j := range units {
		s.Names = append(s.Names, "x"+strconv.Itoa(j+1))
		units[j] = math.Pow(10, 2*random.Float64()-1)
		truth[j] = random.NormFloat64() / units[j]
	}
	truth[features] = random.NormFloat64()
	for i := range rows {
		common := random.NormFloat64()
		for _, unit := range units {
			s.Features = append(s.Features, unit*(common+random.NormFloat64()))
		}
		s.Response[i] = s.predict(i, truth) + random.NormFloat64()*math.Exp(random.NormFloat64())
	}
	p := s.leastDeviation()
	p.Name = "randomfit"
	return p
}

// RandomSetCover returns the dual of a generated set covering problem, in which
// a column costs from 1 to 100 and covers about ten rows at most. Its optimum
// is not known. It panics unless both sizes are positive.
func RandomSetCover(rows, columns int, seed uint64) Problem {
	if rows < 1 || columns < 1 {
		panic(fmt.Sprintf("problems: RandomSetCover needs positive sizes, got %d rows and %d columns", rows, columns))
	}
	random := rand.New(rand.NewPCG(seed, 0))
	c := &setCover{Rows: rows, Cost: make([]float64, columns), Covers: make([][]int32, columns)}
	for j := range columns {
		c.Cost[j] = float64(1 + random.IntN(100))
		covered := map[int]bool{}
		cover := func(i int) {
			if !covered[i] {
				covered[i], c.Covers[j] = true, append(c.Covers[j], int32(i))
			}
		}
		for i := j; i < rows; i += columns { // No row goes uncovered.
			cover(i)
		}
		for range 1 + random.IntN(10) {
			cover(random.IntN(rows))
		}
	}
	p := c.dual()
	p.Name = "randomsetcover"
	return p
}

package terms_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// A softmax regression tells three classes apart, whose points lie around three centres.
// Each class has its own coefficients, and each observation a row of scores for each class.
func Example_classes() {
	const observations, features, classes = 300, 3, 3
	const n = classes * features
	centres, random := [classes][2]float64{{0, 3}, {3, -2}, {-3, -2}}, rand.New(rand.NewPCG(1, 1))
	scores, own := mat.NewDense(observations*classes, n, nil), make([]float64, n)
	for i := range observations {
		class := i % classes
		row := []float64{centres[class][0] + random.NormFloat64(), centres[class][1] + random.NormFloat64(), 1}
		for c := range classes {
			copy(scores.RawRowView(i*classes + c)[c*features:], row)
		}
		floats.Add(own, scores.RawRowView(i*classes+class))
	}

	f := terms.Sum(n,
		terms.LogSumExp(scores, nil, classes), // Over the scores of each observation,
		terms.Linear(own).Times(-1),           // less that of its own class.
		terms.Rows(terms.Differences(n, 0), terms.Squared(nil)),
	)
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

	for _, centre := range centres {
		var score mat.VecDense
		score.MulVec(mat.NewDense(classes, features, result.X), mat.NewVecDense(features, []float64{centre[0], centre[1], 1}))
		fmt.Println(centre, "is in class", floats.MaxIdx(score.RawVector().Data))
	}
	// Output:
	// [0 3] is in class 0
	// [3 -2] is in class 1
	// [-3 -2] is in class 2
}

// Peers times csgm beside the solvers that the users of each kind of job would pick, on generated
// tables and on one thread. It needs an environment with those, and takes about five minutes:
//
//	micromamba create -n peers -c conda-forge python scipy scikit-learn cvxpy clarabel highspy "r-glmnet>=5" r-quantreg
//	micromamba run -n peers go run ./benchmarks/peers
package main

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"
)

//go:embed peers.py
var script string

const (
	// Every solver is timed to this relative gap.
	tolerance = 1e-6
	// A run is repeated until the repeats have taken this long, and the fastest counts.
	repeatFor = time.Second
)

func main() {
	only := flag.String("run", "", "a regular expression for the names of the jobs")
	flag.Parse()
	runtime.GOMAXPROCS(1)
	if err := run(*only); err != nil {
		log.Fatal(err)
	}
}

func run(only string) error {
	pattern, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	versions, err := python(nil, "versions")
	if err != nil {
		return fmt.Errorf("python, with the peers, must be on the PATH: %w", err)
	}
	fmt.Printf("%s, %s\n\n| job | csgm | the fastest other | | ratio |\n|---|--:|--:|---|--:|\n", runtime.Version(), versions)
	var ratios []float64
	for _, j := range jobs() {
		if !pattern.MatchString(j.name) {
			continue
		}
		own, other, name, err := race(j)
		if err != nil {
			return err
		}
		ratios = append(ratios, own/other)
		fmt.Printf("| %s | %.2g | %.2g | %s | %.2g |\n", j.name, own, other, name, own/other)
	}
	fmt.Printf("| geometric mean | | | | %.2g |\n", stat.GeometricMean(ratios, nil))
	return nil
}

// race returns the seconds of csgm, and those and the name of the fastest other solver.
func race(j job) (own, other float64, name string, err error) {
	t := j.table(1)
	weights := j.penalties(t)
	minima, err := j.solve(t, t.matrix(), weights, 0)
	own = math.Inf(1)
	for began := time.Now(); err == nil && time.Since(began) < repeatFor; {
		a := t.matrix() // A new one, so that nothing is left of the last run.
		start := time.Now()
		_, err = j.solve(t, a, weights, tolerance)
		own = min(own, time.Since(start).Seconds())
	}
	if err != nil {
		return 0, 0, "", err
	}
	answer, err := python(encode(t, weights, minima), j.kind)
	if err != nil {
		return 0, 0, "", fmt.Errorf("%s: %w", j.name, err)
	}
	seconds, name, _ := strings.Cut(answer, " ")
	other, err = strconv.ParseFloat(seconds, 64)
	return own, other, name, err
}

// encode returns the arrays that peers.py reads, each as its length and its entries, all in float64.
func encode(t *table, weights, minima []float64) (data []byte) {
	numbers := func(list ...int) (values []float64) {
		for _, v := range list {
			values = append(values, float64(v))
		}
		return values
	}
	for _, array := range [][]float64{numbers(t.rows, t.cols), numbers(t.i...), numbers(t.j...), t.values, t.y, weights, minima} {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(float64(len(array))))
		for _, v := range array {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
		}
	}
	return data
}

func python(input []byte, argument string) (string, error) {
	command := exec.Command("python", "-W", "ignore", "-c", script, argument)
	command.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "RAYON_NUM_THREADS=1")
	command.Stdin, command.Stderr = bytes.NewReader(input), os.Stderr
	output, err := command.Output()
	return strings.TrimSpace(string(output)), err
}

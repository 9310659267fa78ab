package main

import (
	"fmt"
	"math"
	"runtime/debug"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/memory"
)

const (
	// A run takes about so many bytes for each variable: any method with gonum's copies and
	// csgm's smallest default store, the history of lbfgs on top, and a column of -csv.
	runBytes, historyBytes, columnBytes = 220, 240, 250
	// A method that keeps n×n matrices takes so many bytes for each entry.
	matrixBytes = 32
	// The collector works harder once the heap takes this share of the memory that was free.
	heapShare = 0.8
)

// bytesToRun returns about the memory of the command's largest run in n variables. It leaves
// out what csgm checks for itself: a dense metric, and the factor of terms.
func (c *command) bytesToRun(n int, isFile bool) (most float64) {
	size := float64(n)
	for _, m := range c.methods {
		if m.MaxVariables > 0 && n > m.MaxVariables {
			continue
		}
		need := runBytes * size
		if m.Name == "lbfgs" {
			need += historyBytes * size
		}
		if m.MaxVariables > 0 {
			need += matrixBytes * size * size
		}
		if isFile && !slices.Contains(tunedMethods, m.Name) {
			need += 2 * float64(fewCutsBytes(n)) // The cuts, and the search among them.
		}
		most = max(most, need)
	}
	if isFile && c.csv {
		most = max(most, columnBytes*size)
	}
	return most + 8*size*float64(len(c.methods)) // Each keeps its result.
}

// checkMemory refuses a problem whose run cannot fit, since Go cannot recover from that.
func checkMemory(name string, variables int, need float64) error {
	if free := heapShare * memory.Available(); need > free {
		return fmt.Errorf("%s: a run in %d variables needs about %.1f GB of memory, and %.1f GB can be had", printable(name), variables, need/1e9, free/1e9)
	}
	return nil
}

// collectBeforeMemoryEnds keeps garbage from doubling the heap of a run that only just fits.
// A limit that the user has set stays.
func collectBeforeMemoryEnds() {
	if limit := heapShare * memory.Available(); !math.IsInf(limit, 1) && limit > 0 {
		debug.SetMemoryLimit(min(int64(limit), debug.SetMemoryLimit(-1)))
	}
}

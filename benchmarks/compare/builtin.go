package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

const (
	// maxVariables keeps a slip of the keyboard from starting a run that never ends.
	maxVariables = 10_000_000
	// scalableBytes is what problems.Scalable takes for each variable, with a perturbed start.
	scalableBytes = 64
)

// builtin is a problem that needs no file, and that has not taken its memory yet.
type builtin struct {
	variables    int
	bytesToBuild float64 // For each variable.
	build        func(seed uint64) problems.Problem
}

// generator makes a sum from a seed, at any size.
type generator struct {
	name         string
	usualSize    int
	square       bool    // The size is a side.
	bytesToBuild float64 // For each variable, with the first evaluations.
	generate     func(size int, seed uint64) problems.Problem
}

var generators = []generator{
	{name: "lasso", usualSize: 200, bytesToBuild: 1000, generate: problems.Lasso},
	{name: "trend", usualSize: 200, bytesToBuild: 300, generate: problems.Trend},
	{name: "image", usualSize: 48, square: true, bytesToBuild: 600, generate: problems.Image},
}

func (g generator) variables(size int) int {
	if g.square {
		return size * size
	}
	return size
}

func findGenerator(name string) (generator, bool) {
	stem, _, _ := strings.Cut(name, "-")
	if at := slices.IndexFunc(generators, func(g generator) bool { return strings.EqualFold(g.name, stem) }); at >= 0 {
		return generators[at], true
	}
	return generator{}, false
}

func isGenerated(name string) bool {
	_, found := findGenerator(name)
	return found
}

// findBuiltin also knows the problems that take any size, as in maxq-2000.
func findBuiltin(name string) (builtin, bool) {
	name = strings.ToLower(name)
	stem, suffix, sized := strings.Cut(name, "-")
	size, _ := strconv.Atoi(suffix) // Anything but a number is too small.
	if sized && (size < 2 || size > maxVariables || suffix != strconv.Itoa(size)) {
		return builtin{}, false
	}
	if g, found := findGenerator(name); found {
		if !sized {
			size = g.usualSize
		}
		return builtin{g.variables(size), g.bytesToBuild, func(seed uint64) problems.Problem {
			p := g.generate(size, seed)
			p.Name = name
			return p
		}}, !g.square || size <= maxVariables/size
	}
	if sized {
		at := slices.IndexFunc(problems.Scalable(2), func(p problems.Problem) bool { return p.Name == stem+"-2" })
		return builtin{size, scalableBytes, func(seed uint64) problems.Problem { return perturbed(problems.Scalable(size)[at], seed) }}, at >= 0
	}
	for _, p := range problems.Builtin() {
		if p.Name == name {
			return builtin{build: func(seed uint64) problems.Problem { return perturbed(p, seed) }}, true
		}
	}
	return builtin{}, false
}

func perturbed(p problems.Problem, seed uint64) problems.Problem {
	if seed == 0 {
		return p
	}
	return p.Perturbed(seed)
}

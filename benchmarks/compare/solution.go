package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// A proof by terms leaves a trace of weight on every part. Up to so much counts as none.
const trace = 1e-9

// coefficients returns x in the units of the data.
func (t *contest) coefficients(x []float64) []float64 {
	if t.Unscale != nil && x != nil {
		return t.Unscale(x)
	}
	return x
}

// bestProof returns the proof with the least gap, or nil.
func (t *contest) bestProof() (best *proof) {
	for _, e := range t.entries {
		if e.proof != nil && (best == nil || e.proof.Gap < best.Gap) {
			best = e.proof
		}
	}
	return best
}

// writeSolutions writes a row for each number of each problem's solution, and warns of a
// primal solution that breaks a constraint.
func writeSolutions(ctx context.Context, file, stderr io.Writer, contests []*contest) error {
	out := csv.NewWriter(file)
	_ = out.Write([]string{"problem", "part", "name", "value"}) // out.Error reports any failure.
	for _, t := range contests {
		if t.unbounded() {
			t.note(stderr, "there is no solution to write")
			continue
		}
		write := func(part, name string, value float64) {
			_ = out.Write([]string{inert(t.Name), part, inert(name), number(value)})
		}
		t.solution(write)
		amounts := t.primal(ctx)
		for _, part := range slices.SortedFunc(maps.Keys(amounts), func(a, b problems.Part) int { return slices.Compare(a.Numbers[:], b.Numbers[:]) }) {
			write("primal", strings.TrimSuffix(fmt.Sprintf("%s %d %d", part.Kind, part.Numbers[0], part.Numbers[1]), " 0"), amounts[part])
		}
		if amounts != nil && t.Violation != nil {
			if constraint, by := t.Violation(amounts); by > solvedGap {
				t.note(stderr, fmt.Sprintf("warning: the primal solution breaks its constraints by up to %.2g, at %q", by, constraint))
			}
		}
	}
	out.Flush()
	return out.Error()
}

func (t *contest) solution(write func(part, name string, value float64)) {
	for i, v := range t.coefficients(t.winner().X) {
		switch {
		case t.Variables != nil:
			write("coefficient", t.Variables[i], v)
		case t.Maximize:
			write("multiplier", strconv.Itoa(i+1), v)
		default:
			write("variable", strconv.Itoa(i+1), v)
		}
	}
	if p := t.bestProof(); p != nil {
		for k, price := range p.Multipliers {
			write("shadow price", strconv.Itoa(k+1), price)
		}
	}
}

// primal returns the primal solution that the best proof gives for a dual, or nil.
func (t *contest) primal(ctx context.Context) map[problems.Part]float64 {
	p := t.bestProof()
	if p == nil || t.Primal == nil {
		return nil
	}
	amounts, least := map[problems.Part]float64{}, 0.0
	if p.Calls == nil && p.Terms != nil {
		replay := func(visit func(int, []float64)) { p.replay(ctx, visit) }
		t.PrimalOfTerms(p.Terms, replay, func(part problems.Part, amount float64) { amounts[part] += amount })
		least = trace
	} else {
		p.each(ctx, func(x []float64, weight float64) {
			t.Primal(x, func(part problems.Part, amount float64) { amounts[part] += weight * amount })
		})
	}
	if ctx.Err() != nil { // A part of the mean would pass for the whole.
		return nil
	}
	maps.DeleteFunc(amounts, func(_ problems.Part, amount float64) bool { return amount <= least })
	return amounts
}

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

// writeSolutions writes a row for each number of each problem's solution.
func writeSolutions(ctx context.Context, file io.Writer, contests []*contest) error {
	out := csv.NewWriter(file)
	_ = out.Write([]string{"problem", "part", "name", "value"}) // out.Error reports any failure.
	for _, t := range contests {
		t.solution(ctx, func(part, name string, value float64) {
			_ = out.Write([]string{inert(t.Name), part, inert(name), number(value)})
		})
	}
	out.Flush()
	return out.Error()
}

func (t *contest) solution(ctx context.Context, write func(part, name string, value float64)) {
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
	p := t.bestProof()
	if p == nil {
		return
	}
	for k, price := range p.Multipliers {
		write("shadow price", strconv.Itoa(k+1), price)
	}
	if t.Primal == nil {
		return
	}
	amounts := map[problems.Part]float64{}
	p.each(ctx, func(x []float64, weight float64) {
		t.Primal(x, func(part problems.Part, amount float64) { amounts[part] += weight * amount })
	})
	if ctx.Err() != nil { // A part of the mean would pass for the whole.
		return
	}
	for _, part := range slices.SortedFunc(maps.Keys(amounts), func(a, b problems.Part) int { return slices.Compare(a.Numbers[:], b.Numbers[:]) }) {
		write("primal", strings.TrimSuffix(fmt.Sprintf("%s %d %d", part.Kind, part.Numbers[0], part.Numbers[1]), " 0"), amounts[part])
	}
}

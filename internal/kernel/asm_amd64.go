//go:build !noasm && !gccgo && !safe

package kernel

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// dotFour sets sums[j] = rows[j]·v over n entries.
//
//go:noescape
func dotFour(rows *four, v *float64, n int, sums *[Block]float64)

// riseFour is dotFour that also adds up the absolute values of the terms.
//
//go:noescape
func riseFour(rows *four, v *float64, n int, sums, sizes *[Block]float64)

// addFour adds Σ factors[j]·rows[j] to dst.
//
//go:noescape
func addFour(rows *four, factors *[Block]float64, dst *float64, n int)

// updateFour adds scale·sums[j]·u to rows[j], and then sets sums[j] = rows[j]·v.
//
//go:noescape
func updateFour(rows *four, scale float64, u, v *float64, n int, sums *[Block]float64)

// rotateVector is rotatePlain.
//
//go:noescape
func rotateVector(dst, row, carry *float64, n int, c, s float64)

// These are their plain twins, for n a positive multiple of Block: of twice that
// for inverseRootVector, and of four times for dotVector.

//go:noescape
func mulVector(dst, a, b *float64, n int)

//go:noescape
func trackVector(v, u *float64, n int, rate float64)

//go:noescape
func inverseRootVector(dst, v *float64, n int, scale, shift float64)

//go:noescape
func clampVector(y, lower, upper *float64, n int)

//go:noescape
func freeVector(dst, y, lower, upper *float64, n int)

//go:noescape
func blendVector(dst, a, b *float64, n int, alpha, beta float64)

//go:noescape
func dotVector(a, b *float64, n int) float64

// packVector is packPlain, with the width given by a place in masks.
//
//go:noescape
func packVector(plain, scaled, a *float64, stride int, d *float64, rows int, mask *int64)

// tileVector is tilePlain.
//
//go:noescape
func tileVector(c *float64, stride int, a, b *float64, rows int)

// These are their plain twins, for n of at least Block.

//go:noescape
func sparseDotVector(index *int32, values, v *float64, n int) float64

//go:noescape
func sparseAddVector(index *int32, values, dst *float64, n int, factor float64)

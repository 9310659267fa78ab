//go:build !noasm && !gccgo && !safe

package kernel

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// sweepBlock updates the four columns at block and writes their products with
// grad to mapped, while it adds weights times the four columns at previous to w.
//
//go:noescape
func sweepBlock(block, previous *float64, stride, rows int, a, weights, u, grad, w, mapped *float64)

// measureVector is measurePlain from zero, for n a positive multiple of Block.
//
//go:noescape
func measureVector(b, p, grad *float64, n int, s *Products)

// advanceVector is advancePlain with keep = 1 − t, for the same n.
//
//go:noescape
func advanceVector(y, x, b, p, grad *float64, n int, shrink, keep, t, lambda float64)

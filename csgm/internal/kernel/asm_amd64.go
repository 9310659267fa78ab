//go:build !noasm && !gccgo && !safe

package kernel

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// sweepBlock is Sweep for the four columns at block. It also asks the cache for
// as many numbers from ahead on.
//
//go:noescape
func sweepBlock(block, ahead *float64, stride, rows int, a, u, grad, w, mapped *float64)

// measureVector is measurePlain from zero, for n a positive multiple of Block.
//
//go:noescape
func measureVector(b, p, grad *float64, n int, s *Products)

// advanceVector is advancePlain with keep = 1 − t, for the same n.
//
//go:noescape
func advanceVector(y, x, b, p, grad *float64, n int, shrink, keep, t, lambda float64)

//go:build !amd64 || noasm || gccgo || safe

package kernel

const (
	vectorised = false
	noAssembly = "kernel: no assembly in this build"
)

func sweepBlock(_, _ *float64, _, _ int, _, _, _, _, _ *float64) { panic(noAssembly) }

func measureVector(_, _, _ *float64, _ int, _ *Products) { panic(noAssembly) }

func advanceVector(_, _, _, _, _ *float64, _ int, _, _, _, _ float64) { panic(noAssembly) }

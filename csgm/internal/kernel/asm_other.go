//go:build !amd64 || noasm || gccgo || safe

package kernel

const (
	vectorised = false
	noAssembly = "kernel: no assembly in this build"
)

func dotFour(_ *four, _ *float64, _ int, _ *[Block]float64) { panic(noAssembly) }

func riseFour(_ *four, _ *float64, _ int, _, _ *[Block]float64) { panic(noAssembly) }

func addFour(_ *four, _ *[Block]float64, _ *float64, _ int) { panic(noAssembly) }

func updateFour(_ *four, _ float64, _, _ *float64, _ int, _ *[Block]float64) { panic(noAssembly) }

func rotateVector(_, _, _ *float64, _ int, _, _ float64) { panic(noAssembly) }

func measureVector(_, _, _ *float64, _ int, _ *Products) { panic(noAssembly) }

func advanceVector(_, _, _, _, _ *float64, _ int, _, _, _, _ float64) { panic(noAssembly) }

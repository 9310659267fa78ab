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

func mulVector(_, _, _ *float64, _ int) { panic(noAssembly) }

func trackVector(_, _ *float64, _ int, _ float64) { panic(noAssembly) }

func inverseRootVector(_, _ *float64, _ int, _, _ float64) { panic(noAssembly) }

func clampVector(_, _, _ *float64, _ int) { panic(noAssembly) }

func freeVector(_, _, _, _ *float64, _ int) { panic(noAssembly) }

func blendVector(_, _, _ *float64, _ int, _, _ float64) { panic(noAssembly) }

func dotVector(_, _ *float64, _ int) float64 { panic(noAssembly) }

func packVector(_, _, _ *float64, _ int, _ *float64, _ int, _ *int64) { panic(noAssembly) }

func tileVector(_ *float64, _ int, _, _ *float64, _ int) { panic(noAssembly) }

func sparseDotVector(_ *int32, _, _ *float64, _ int) float64 { panic(noAssembly) }

func sparseAddVector(_ *int32, _, _ *float64, _ int, _ float64) { panic(noAssembly) }

// Package memory tells how much memory a program can still take. Go cannot recover
// from an allocation that fails, so a large one is refused beforehand.
package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"strings"
)

// Available returns the bytes that Linux would give, or +Inf on other systems.
func Available() float64 { return available(os.DirFS("/")) }

// assumed is what any system is taken to have free, so that a small run reads no file.
const assumed = 64 << 20

// Budget is a share of the memory that is available when it is first asked for much.
type Budget struct {
	// Share is that share, and Most the bytes that it never exceeds: some systems do not tell.
	Share, Most float64
	bytes       float64
}

// Allows reports whether so many bytes are within the budget.
func (b *Budget) Allows(bytes float64) bool {
	return bytes <= min(assumed, b.Most) || bytes <= b.Bytes()
}

// Bytes returns the budget.
func (b *Budget) Bytes() float64 {
	if b.bytes == 0 {
		b.bytes = min(b.Share*Available(), b.Most)
	}
	return b.bytes
}

func available(root fs.FS) float64 {
	// after returns the number that follows a label in a file, or +Inf.
	after := func(file, label string) float64 {
		text, _ := fs.ReadFile(root, file) // A missing file sets no limit.
		_, rest, found := strings.Cut(string(text), label)
		var v float64
		if _, err := fmt.Sscan(rest, &v); err != nil || !found {
			return math.Inf(1)
		}
		return v
	}
	free := 1024 * (after("proc/meminfo", "MemAvailable:") + after("proc/meminfo", "SwapFree:"))
	space := after("proc/self/limits", "Max address space")
	if used := after("proc/self/status", "VmSize:"); !math.IsInf(used, 1) {
		space -= 1024 * used
	}
	return min(free, space, after("sys/fs/cgroup/memory.max", ""), after("sys/fs/cgroup/memory/memory.limit_in_bytes", ""))
}

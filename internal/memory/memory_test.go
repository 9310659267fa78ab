package memory

import (
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
)

func TestTheTightestLimitCounts(t *testing.T) {
	root := fstest.MapFS{}
	assert.Equal(t, math.Inf(1), available(root))
	for _, c := range []struct {
		file, text string
		want       float64
	}{
		{"proc/meminfo", "MemTotal: 99 kB\nMemAvailable:   8 kB\nSwapFree: 2 kB\n", 10240},
		{"sys/fs/cgroup/memory.max", "max\n", 10240},
		{"proc/self/limits", "Max address space   unlimited   unlimited   bytes\n", 10240},
		{"sys/fs/cgroup/memory.max", "9000\n", 9000},
		{"proc/self/limits", "Max address space   5000   unlimited   bytes\n", 5000},
		{"proc/self/status", "VmSize:\t 1 kB\n", 3976},
	} {
		root[c.file] = &fstest.MapFile{Data: []byte(c.text)}
		assert.Equal(t, c.want, available(root), c.text)
	}
}

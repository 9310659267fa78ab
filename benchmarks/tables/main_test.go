package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The counts here were also obtained by an independent program.
func TestTables(t *testing.T) {
	var out strings.Builder
	require.NoError(t, write(&out))
	for _, line := range []string{
		`SGM, as printed +81 / 320 / 1645 +60 / 252 / 1410`,
		`SGM, Offset 1 +81 / 320 / 1645 +81 / 320 / 1645`,
		`CSGM +41 / 217 / 745 +187 / 2575 / 4217`,
		`csgm, the default +- +\d\d / \d\d / \d\d\n`,
		`SGMT +116 / 4510 / 34464 +123 / 4241 / `,
		`ASG +gap 2.038 at 10000 +747 / 9053 / gap`,
		`DASG +324 / 3254 / 34169 +451 / 5248 / `,
	} {
		assert.Regexp(t, line, out.String())
	}
}

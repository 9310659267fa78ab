package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheProgramOfTheReadmeIsAnExample(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	require.NoError(t, err)
	example, err := os.ReadFile("../../csgm/example_readme_test.go")
	require.NoError(t, err)
	program := strings.NewReplacer("package csgm_test", "package main", "func Example()", "func main()").Replace(string(example))
	assert.Contains(t, string(readme), "```go\n"+program+"```")
}

func TestEachRecipeIsPartOfItsExample(t *testing.T) {
	t.Chdir("../../docs")
	page, err := os.ReadFile("recipes.md")
	require.NoError(t, err)
	recipes := regexp.MustCompile(`(?s)\[Example\]\((.*?)\).*?`+"```go\n(.*?)```").FindAllSubmatch(page, -1)
	require.Len(t, recipes, 16)
	for _, recipe := range recipes {
		example, err := os.ReadFile(string(recipe[1]))
		require.NoError(t, err)
		assert.Contains(t, strings.ReplaceAll(string(example), "\n\t", "\n"), string(recipe[2]))
	}
}

func TestTheReadmeFitsTheSampleAsTyped(t *testing.T) {
	t.Chdir("../..")
	readme, err := os.ReadFile("README.md")
	require.NoError(t, err)
	command := regexp.MustCompile(`\ncompare (.*houses.csv)`).FindSubmatch(readme)
	require.NotNil(t, command)
	stdout, stderr, exit := compare(t, strings.Fields(string(command[1]))...)
	require.Zero(t, exit, stderr)
	assert.Regexp(t, `(?s)MethodConverge.*area +(1\.9|2\.0)`, stdout)
}

// The sample is made up: prices are 50 + 2·area − age + 8·rooms, with noise and a
// few slips of the keyboard.
func TestTheSampleComesFromItsSeed(t *testing.T) {
	random, want := rand.New(rand.NewPCG(1, 1)), "area,age,rooms,price\n"
	for i := range 40 {
		area, age, rooms := 40+random.IntN(120), random.IntN(60), 1+random.IntN(6)
		price := 50 + 2*area - age + 8*rooms + random.IntN(21) - 10
		if i%13 == 5 {
			price *= 10
		}
		want += fmt.Sprintf("%d,%d,%d,%d\n", area, age, rooms, price)
	}
	got, err := os.ReadFile("testdata/houses.csv")
	require.NoError(t, err)
	assert.Equal(t, want, string(got))
}

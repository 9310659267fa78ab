package main

import (
	"bytes"
	"fmt"
	"image/color"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

const (
	panelWidth, panelHeight = 12 * vg.Centimeter, 10 * vg.Centimeter
	legendWidth             = 4.2 * vg.Centimeter
	dotsPerInch             = 120
	maxStem                 = 50 // Letters of a problem's name in a file's.
)

// drawAll writes NAME.png for each problem, NAME-paths.png for one in two
// variables, NAME-solution.png for one that smooths data, and profile.png.
func drawAll(dir string, contests []*contest) error {
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	taken := map[string]bool{}
	save := func(name string, f *figure) error {
		return f.save(filepath.Join(dir, fileName(name, taken)))
	}
	if err := save("profile", profileFigure(contests)); err != nil {
		return err
	}
	for _, c := range contests {
		if err := save(c.Name, gapFigure(c)); err != nil {
			return err
		}
		if c.Noisy != nil && c.winner().X != nil {
			if err := save(c.Name+"-solution", smoothingFigure(c)); err != nil {
				return err
			}
		}
		if len(c.Start) == 2 && c.winner().X != nil {
			if err := save(c.Name+"-paths", pathFigure(c)); err != nil {
				return err
			}
		}
	}
	return nil
}

// fileName turns any name into one that is plain on every system, and not taken.
func fileName(name string, taken map[string]bool) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	letters := []rune(strings.Join(words, "-"))
	stem := string(letters[:min(len(letters), maxStem)])
	unique := stem
	for k := 2; taken[unique]; k++ {
		unique = fmt.Sprintf("%s-%d", stem, k)
	}
	taken[unique] = true
	return unique + ".png"
}

// figure is a grid of panels, with one legend on its right.
type figure struct {
	rows   [][]*plot.Plot
	legend plot.Legend
}

func newFigure(rows ...[]*plot.Plot) *figure {
	f := &figure{rows: rows, legend: plot.NewLegend()}
	f.legend.Top, f.legend.Left, f.legend.Padding, f.legend.TextStyle.Font.Size = true, true, 3, 10
	return f
}

func newPanel(title, x, y string) *plot.Plot {
	p := plot.New() // Its text is plain, so a name is never taken for LaTeX.
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = printable(title), printable(x), printable(y)
	p.X.Label.TextStyle.Font.Size, p.Y.Label.TextStyle.Font.Size = 10, 10
	return p
}

func addGrid(p *plot.Plot) {
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	p.Add(grid)
}

func (f *figure) save(path string) error {
	rows, columns := len(f.rows), len(f.rows[0])
	width := vg.Length(columns) * panelWidth
	image := vgimg.NewWith(vgimg.UseWH(width+legendWidth, vg.Length(rows)*panelHeight), vgimg.UseDPI(dotsPerInch))
	whole, pad := draw.New(image), 3*vg.Millimeter
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 2 * pad, PadY: pad, PadTop: pad, PadBottom: pad, PadLeft: pad, PadRight: pad}
	for i, row := range f.rows {
		for j, panel := range row {
			if panel != nil {
				panel.Draw(tiles.At(draw.Crop(whole, 0, -legendWidth, 0, 0), j, i))
			}
		}
	}
	f.legend.Draw(draw.Crop(whole, width, 0, 0, -3*pad))
	var png bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: image}).WriteTo(&png); err != nil {
		return err
	}
	return os.WriteFile(path, png.Bytes(), 0o666)
}

// styleOf returns the line of the k-th method. The colours are Okabe and Ito's,
// which colour-blind readers can tell apart.
func styleOf(k int) draw.LineStyle {
	colours := []color.RGBA{{213, 94, 0, 255}, {0, 114, 178, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {86, 180, 233, 255}, {230, 159, 0, 255}, {70, 70, 70, 255}}
	dashes := [][]vg.Length{nil, {5, 2}, {1.5, 2}}
	style := draw.LineStyle{Color: colours[k%len(colours)], Width: 1.2, Dashes: dashes[k/len(colours)%len(dashes)]}
	if k == 0 {
		style.Width = 2
	}
	return style
}

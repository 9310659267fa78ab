package main

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks"
)

// Gaps are drawn within these limits, since a log axis has no zero.
const leastGap, mostGap = 1e-12, 1e30

// costs are the two things against which progress is drawn.
var costs = []struct {
	name string
	of   func(benchmarks.Mark) float64
}{
	{"oracle calls", func(m benchmarks.Mark) float64 { return float64(m.Call) }},
	{"seconds", func(m benchmarks.Mark) float64 { return max(m.Time.Seconds(), 1e-7) }},
}

var restarts = []struct {
	status optimize.Status
	name   string
	shape  draw.GlyphDrawer
}{
	{adapter.NormRestart, "norm restart", draw.RingGlyph{}},
	{adapter.DistanceRestart, "distance restart", draw.TriangleGlyph{}},
	{adapter.CycleRestart, "cycle restart", draw.BoxGlyph{}},
}

// gapFigure draws the gap against each cost.
func gapFigure(c *contest) *figure {
	label := "relative gap"
	if math.IsNaN(c.Optimum) {
		label += " to the best value found"
	}
	f := newFigure(nil)
	marked := make([]bool, len(restarts))
	for _, cost := range costs {
		p := newPanel(c.Name, cost.name, label)
		addGrid(p)
		for k, e := range slices.Backward(c.entries) { // The first method goes on top.
			if len(e.Trace) == 0 {
				continue
			}
			line := &plotter.Line{LineStyle: styleOf(k), StepStyle: plotter.PostStep}
			marks := append(slices.Clip(e.Trace), benchmarks.Mark{Call: e.Calls, Time: e.Time, F: e.F})
			for _, m := range marks {
				line.XYs = append(line.XYs, plotter.XY{X: cost.of(m), Y: min(max(c.gap(m.F), leastGap), mostGap)})
			}
			p.Add(line)
			for r, restart := range restarts {
				dots := restartDots(marks, line.XYs, restart.status)
				p.Add(&plotter.Scatter{XYs: dots, GlyphStyle: draw.GlyphStyle{Color: line.Color, Radius: 3.5, Shape: restart.shape}})
				marked[r] = marked[r] || len(dots) > 0
			}
		}
		logarithmic(&p.X)
		logarithmic(&p.Y)
		f.rows[0] = append(f.rows[0], p)
	}
	f.nameMethods(c)
	for r, restart := range restarts {
		if marked[r] {
			f.legend.Add(restart.name, &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 3.5, Shape: restart.shape}})
		}
	}
	return f
}

// restartDots returns the points of a curve at which one kind of restart came,
// without those that would be drawn on top of the last.
func restartDots(marks []benchmarks.Mark, curve plotter.XYs, kind optimize.Status) (dots plotter.XYs) {
	for i, m := range marks {
		last := len(dots) - 1
		if m.Restart == kind && (last < 0 || curve[i].X > 1.15*dots[last].X || curve[i].Y < dots[last].Y/2) {
			dots = append(dots, curve[i])
		}
	}
	return dots
}

func (f *figure) nameMethods(c *contest) {
	for k, e := range c.entries {
		f.legend.Add(e.Method, &plotter.Line{LineStyle: styleOf(k)})
	}
}

// profileFigure draws the performance profile of Dolan and Moré: the share of
// the problems that a method solves within some factor of the least cost.
func profileFigure(contests []*contest) *figure {
	f := newFigure(nil)
	for _, cost := range costs {
		factors, widest := make([][]float64, len(contests[0].entries)), 10.0
		for _, c := range contests {
			spent := make([]float64, len(c.entries))
			for k, e := range c.entries {
				spent[k] = math.Inf(1)
				if mark, ok := c.solved(e); ok {
					spent[k] = cost.of(mark)
				}
			}
			for k, v := range spent {
				if factor := v / slices.Min(spent); !math.IsInf(v, 1) {
					factors[k], widest = append(factors[k], factor), max(widest, factor)
				}
			}
		}
		p := newPanel("Solved to a relative gap of 1e-6", cost.name+", as a multiple of the best method's", "problems solved, of "+strconv.Itoa(len(contests)))
		addGrid(p)
		for k, list := range slices.Backward(factors) {
			line := &plotter.Line{XYs: plotter.XYs{{X: 1}}, LineStyle: styleOf(k), StepStyle: plotter.PostStep}
			slices.Sort(list)
			for solved, factor := range list {
				line.XYs = append(line.XYs, plotter.XY{X: factor, Y: float64(solved + 1)})
			}
			line.XYs = append(line.XYs, plotter.XY{X: 1.3 * widest, Y: float64(len(list))})
			p.Add(line)
		}
		logarithmic(&p.X)
		var ticks plot.ConstantTicks
		for count := 0; count <= len(contests); count += (len(contests) + 4) / 5 {
			ticks = append(ticks, plot.Tick{Value: float64(count), Label: strconv.Itoa(count)})
		}
		p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0, 1.03*float64(len(contests)), ticks
		f.rows[0] = append(f.rows[0], p)
	}
	f.nameMethods(contests[0])
	return f
}

// logarithmic makes an axis so, with a range of a decade at least and no more
// than eight labels.
func logarithmic(a *plot.Axis) {
	if !(0 < a.Min && a.Min <= a.Max) { // Nothing was drawn.
		a.Min, a.Max = 1, 1
	}
	a.Scale, a.Max = plot.LogScale{}, max(1.2*a.Max, 10*a.Min)
	a.Tick.Marker = plot.TickerFunc(func(from, to float64) (ticks []plot.Tick) {
		first, last := int(math.Ceil(math.Log10(from)-1e-9)), int(math.Floor(math.Log10(to)))
		for power, every := first, (last-first)/8+1; power <= last; power++ {
			tick := plot.Tick{Value: max(from, math.Pow10(power))}
			if power%every == 0 {
				tick.Label = strconv.FormatFloat(math.Pow10(power), 'g', -1, 64)
			}
			ticks = append(ticks, tick)
		}
		return ticks
	})
}

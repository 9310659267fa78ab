package main

import (
	"fmt"
	"io"
	"math"
	"time"
)

const (
	redrawEvery = 200 * time.Millisecond
	clearLine   = "\r\x1b[K"
	// labelWidth keeps the line within 80 columns, or it could not be redrawn.
	labelWidth = 36
)

// progress keeps one line of a terminal up to date.
type progress struct {
	terminal io.Writer // Nil for no output.
	label    string
	calls    int
	best     float64
	due      time.Time
	shown    bool
}

func (p *progress) begin(label string) {
	runes := []rune(printable(label))
	p.label, p.calls, p.best = string(runes[max(0, len(runes)-labelWidth):]), 0, math.NaN()
	if p.due.IsZero() {
		p.due = time.Now().Add(redrawEvery)
	}
}

func (p *progress) call(value float64, maximize bool) {
	if p.terminal == nil {
		return
	}
	if p.calls++; math.IsNaN(p.best) || maximize && value > p.best || !maximize && value < p.best {
		p.best = value
	}
	if now := time.Now(); now.After(p.due) {
		p.due, p.shown = now.Add(redrawEvery), true
		p.show(fmt.Sprintf("call %d, best %.10g", p.calls, p.best))
	}
}

// show replaces the line, if there is one.
func (p *progress) show(state string) {
	if p.shown {
		fmt.Fprintf(p.terminal, "%s%s: %s", clearLine, p.label, state)
	}
}

func (p *progress) clear() {
	if p.shown {
		fmt.Fprint(p.terminal, clearLine)
	}
	p.shown = false
}

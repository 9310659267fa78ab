package formats

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nonsmooth/nonsmooth/internal/memory"
)

const (
	// maxFeatures keeps one wild index from exhausting the memory.
	maxFeatures = 10_000_000
	// bytesPerFeature is about what a problem takes for a variable and its name, before any run.
	bytesPerFeature = 200
)

// Sparse is labelled rows of which only the entries that are not zero are kept.
type Sparse struct {
	// First and Last are the range of the features: from 1, or from 0 if one is 0.
	First, Last int
	Labels      []float64 // ±1
	Rows        [][]Entry
	Notes       []string
}

// Entry is one feature of a row.
type Entry struct {
	Feature int
	Value   float64
}

// ReadSVMlight reads a label and then index:value pairs from each line. The labels
// are two numbers, of which the larger is +1.
func ReadSVMlight(text string) (*Sparse, error) {
	s, number := &Sparse{First: 1}, 0
	var labels []float64
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		label, ok := parsePlain(words[0])
		if !ok {
			return nil, fmt.Errorf("line %d: the label is %s, which is not a finite number", number, quote(words[0]))
		}
		if !slices.Contains(labels, label) {
			if labels = append(labels, label); len(labels) > 2 {
				return nil, fmt.Errorf("line %d: %v is a third label, after %v and %v; a hinge fit takes two", number, label, labels[0], labels[1])
			}
		}
		if err := s.add(label, words[1:]); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if len(labels) < 2 {
		return nil, errors.New("the file is empty or has only one label; a hinge fit takes two")
	}
	if need, free := bytesPerFeature*float64(s.Last), memory.Available(); need > free {
		return nil, fmt.Errorf("features up to %d need over %.1f GB of memory, and %.1f GB are free", s.Last, need/1e9, free/1e9)
	}
	low, high := slices.Min(labels), slices.Max(labels)
	for i, label := range s.Labels {
		if s.Labels[i] = -1; label == high {
			s.Labels[i] = 1
		}
	}
	if high != 1 {
		s.Notes = append(s.Notes, fmt.Sprintf("label %v is +1 and label %v is −1", high, low))
	}
	return s, nil
}

func (s *Sparse) add(label float64, words []string) error {
	row := make([]Entry, 0, len(words))
	for _, word := range words {
		index, value, _ := strings.Cut(word, ":")
		if index == "qid" {
			continue
		}
		feature, err := strconv.Atoi(index)
		v, ok := parsePlain(value)
		if err != nil || !ok || feature < 0 || feature > maxFeatures {
			return fmt.Errorf("%s is not index:value, with an index from 0 to %d and a finite value", quote(word), maxFeatures)
		}
		row, s.First, s.Last = append(row, Entry{feature, v}), min(s.First, feature), max(s.Last, feature)
	}
	slices.SortFunc(row, func(a, b Entry) int { return a.Feature - b.Feature })
	for k := 1; k < len(row); k++ {
		if row[k].Feature == row[k-1].Feature {
			return fmt.Errorf("feature %d is listed twice", row[k].Feature)
		}
	}
	s.Labels, s.Rows = append(s.Labels, label), append(s.Rows, row)
	return nil
}

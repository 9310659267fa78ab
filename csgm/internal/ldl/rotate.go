package ldl

// A sum of rows, Σ θaaᵀ, can be factored without being formed: each row is rotated into the
// factor, without square roots (Gentleman, 1973; George and Heath, 1980). That is slower, but
// does not square the condition number.

// Clear makes the factor that of a matrix of zeros.
func (f *Factor) Clear() {
	clear(f.Values)
	clear(f.pivots)
	clear(f.work)
}

// First returns the place in the order of the first of some nodes. AddRow is quickest if
// that does not fall from one row to the next.
func (f *Factor) First(nodes []int32) int32 {
	first := int32(len(f.ranks))
	for _, i := range nodes {
		first = min(first, f.ranks[i])
	}
	return first
}

// AddRow updates the factor for θaaᵀ, where θ > 0 and the nodes of a are all neighbours.
func (f *Factor) AddRow(weight float64, nodes []int32, values []float64) {
	row := f.work
	for k, i := range nodes {
		row[f.ranks[i]] = values[k]
	}
	for k, end := f.First(nodes), int32(len(row)); k < end; {
		s, lead, next := &f.supernodes[f.owner[k]], row[k], end
		pivot, kept, added := f.pivots[k]+weight*lead*lead, 1.0, 0.0
		if pivot > 0 {
			kept, added = f.pivots[k]/pivot, weight*lead/pivot
		}
		f.pivots[k], row[k], weight = pivot, 0, weight*kept
		column := f.column(s, int(k-s.first))
		for place := k - s.first + 1; int(place) < len(column); place++ {
			i := s.first + place
			if place >= s.width {
				i = f.below(s)[place-s.width]
			}
			row[i], column[place] = row[i]-lead*column[place], kept*column[place]+added*row[i]
			if weight == 0 {
				row[i] = 0
			} else if row[i] != 0 {
				next = min(next, i)
			}
		}
		k = next
	}
}

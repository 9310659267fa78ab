package kernel

// A sparse row has values[k] in the column index[k]. Its columns must differ and be in range,
// for the assembly checks only the first and the last.

// SparseDot returns the product of a sparse row with v.
func SparseDot(index []int32, values, v []float64) float64 {
	if !vectorised || len(index) < Block {
		return sparseDotPlain(index, values, v)
	}
	_, _, _ = v[index[0]], v[index[len(index)-1]], values[len(index)-1]
	return sparseDotVector(&index[0], &values[0], &v[0], len(index))
}

func sparseDotPlain(index []int32, values, v []float64) (sum float64) {
	for k, j := range index {
		sum += values[k] * v[j]
	}
	return sum
}

// SparseAdd adds a multiple of a sparse row to dst.
func SparseAdd(dst []float64, factor float64, index []int32, values []float64) {
	if !vectorised || len(index) < Block {
		sparseAddPlain(dst, factor, index, values)
		return
	}
	_, _, _ = dst[index[0]], dst[index[len(index)-1]], values[len(index)-1]
	sparseAddVector(&index[0], &values[0], &dst[0], len(index), factor)
}

func sparseAddPlain(dst []float64, factor float64, index []int32, values []float64) {
	for k, j := range index {
		dst[j] += factor * values[k]
	}
}

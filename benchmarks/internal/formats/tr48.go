package formats

// Transport is a transportation problem with as many sources as sinks.
type Transport struct{ Cost, Demand, Supply []float64 }

// ReadTR48 reads 48 rows of costs, then the demands, then the supplies.
func ReadTR48(text string) (*Transport, error) {
	const n = 48
	in := newScanner(text)
	t := &Transport{Cost: in.numbers("a cost", n*n)}
	t.Demand = in.amounts("a demand", n)
	t.Supply = in.amounts("a supply", n)
	in.finish()
	return t, in.err
}

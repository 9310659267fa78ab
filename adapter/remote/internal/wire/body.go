package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

const (
	// An error crosses with at most maxTexts texts: its own, and those of the errors that
	// it wraps. Each is cut off after maxText bytes.
	maxTexts, maxText = 16, 1 << 16
)

// Request asks about one of so many blocks. On the wire it is the two as 4 bytes each,
// and then the numbers.
type Request struct {
	Block, Blocks int
	X             []float64
}

// Encode returns the body.
func (r Request) Encode() []byte {
	body, le := make([]byte, 0, 8+8*len(r.X)), binary.LittleEndian
	return appendNumbers(le.AppendUint32(le.AppendUint32(body, uint32(r.Block)), uint32(r.Blocks)), r.X...)
}

// DecodeRequest reads a body.
func DecodeRequest(body []byte) (Request, error) {
	if len(body) < 8 || len(body)%8 != 0 {
		return Request{}, malformed("a request has %d bytes, must have a positive multiple of 8", len(body))
	}
	block, blocks := binary.LittleEndian.Uint32(body), binary.LittleEndian.Uint32(body[4:])
	if block >= blocks || blocks > math.MaxInt32 {
		return Request{}, malformed("a request is for block %d of %d, which is out of range", block, blocks)
	}
	return Request{int(block), int(blocks), numbers(body[8:])}, nil
}

// Answer is what an oracle returned. On the wire it is a byte for its form, and then the
// value, the subgradient and any solution, the limit and the normal of an Outside, or texts with their
// lengths as 4 bytes.
type Answer struct {
	Value          float64
	Grad, Solution []float64
	Err            error
}

// The forms of an answer.
const (
	valued byte = iota
	solved
	outside
	failed
)

// Encode returns the body.
func (a Answer) Encode() []byte {
	if a.Err == nil {
		body := append(make([]byte, 0, 9+8*len(a.Grad)+8*len(a.Solution)), valued)
		if a.Solution != nil {
			body[0] = solved
		}
		return appendNumbers(appendNumbers(appendNumbers(body, a.Value), a.Grad...), a.Solution...)
	}
	if o := (*terms.Outside)(nil); errors.As(a.Err, &o) && o != nil {
		return appendNumbers(appendNumbers([]byte{outside}, o.Limit), o.Normal...)
	}
	body := []byte{failed}
	for k, errs := 0, []error{a.Err}; k < min(len(errs), maxTexts); k++ {
		text := fmt.Sprint(errs[k])
		text = text[:min(len(text), maxText)]
		body = append(binary.LittleEndian.AppendUint32(body, uint32(len(text))), text...)
		if joined, ok := errs[k].(interface{ Unwrap() []error }); ok {
			errs = append(errs, joined.Unwrap()...)
		} else if inner := errors.Unwrap(errs[k]); inner != nil {
			errs = append(errs, inner)
		}
	}
	return body
}

// DecodeAnswer reads a body, about a block of n variables.
func DecodeAnswer(body []byte, n int) (Answer, error) {
	if len(body) == 0 || body[0] > failed {
		return Answer{}, malformed("an answer is empty or of an unknown form")
	}
	form, body := body[0], body[1:]
	if form == failed {
		return decodeFailure(body)
	}
	if extra := len(body) - 8*(1+n); extra < 0 || extra%8 != 0 || extra > 0 && form != solved {
		return Answer{}, malformed("an answer has a vector of %d bytes, must have length %d like the block's variables", max(0, len(body)-8), n)
	}
	values := numbers(body)
	if form == outside {
		return Answer{Err: &terms.Outside{Limit: values[0], Normal: values[1:]}}, nil
	}
	a := Answer{Value: values[0], Grad: values[1:][:n]}
	if form == solved {
		a.Solution = values[1+n:]
	}
	return a, nil
}

func decodeFailure(body []byte) (Answer, error) {
	var texts []string
	for len(texts) == 0 || len(body) > 0 {
		if len(body) < 4 || uint64(binary.LittleEndian.Uint32(body)) > uint64(len(body)-4) || len(texts) == maxTexts {
			return Answer{}, malformed("the text of an error is cut short, or there are too many")
		}
		end := 4 + int(binary.LittleEndian.Uint32(body))
		texts, body = append(texts, string(body[4:end])), body[end:]
	}
	return Answer{Err: &workerError{texts}}, nil
}

// workerError is an error from another process, with the texts of those that it wrapped.
type workerError struct{ texts []string }

func (e *workerError) Error() string { return e.texts[0] }

// Is lets errors.Is find a sentinel by its text, since its address means nothing here.
func (e *workerError) Is(target error) bool { return slices.Contains(e.texts, target.Error()) }

func appendNumbers(body []byte, values ...float64) []byte {
	for _, v := range values {
		body = binary.LittleEndian.AppendUint64(body, math.Float64bits(v))
	}
	return body
}

func numbers(body []byte) []float64 {
	values := make([]float64, len(body)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(body[8*i:]))
	}
	return values
}

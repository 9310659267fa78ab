package wire

import (
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

func whole(kind Kind, body []byte) []byte {
	return Message{Kind: kind}.Frame(body, 0, len(body)).Encode()
}

func TestNumbersCrossExactlyInAnyFrames(t *testing.T) {
	x := []float64{math.Copysign(0, -1), math.SmallestNonzeroFloat64, math.Inf(1), math.Float64frombits(0x7ff8000000000123), 0.1}
	sent := Answer{Value: 1, Grad: x[:3], Solution: x[3:]}.Encode()
	for _, size := range []int{1, 43, 1 << 20} {
		var body []byte
		for len(body) < len(sent) {
			frame := Message{Kind: Done, Flags: Taken, Sender: 1, Job: 2, Roll: 3, Room: 4}.Frame(sent, len(body), size)
			m, err := Parse(frame.Encode())
			require.NoError(t, err)
			require.Equal(t, frame, m)
			body = append(body, m.Body...)
		}
		a, err := DecodeAnswer(body, 3)
		require.NoError(t, err)
		assert.Len(t, a.Solution, 2)
		assert.Equal(t, sent, a.Encode())
	}
}

func TestWhatIsWrongIsNamed(t *testing.T) {
	good := whole(Done, []byte{1, 2, 3})
	with := func(at int, b byte) []byte { return slices.Replace(slices.Clone(good), at, at+1, b) }
	for want, data := range map[string][]byte{
		"does not begin": {}, "version 9": with(2, 9), "a header takes": good[:20], "unknown kind 0": with(3, 0),
		"of a body of 2,": with(29, 2), "of a body of 4278190083": with(32, 255),
	} {
		_, err := Parse(data)
		require.ErrorContains(t, err, want)
	}
	_, err := DecodeRequest(Request{Block: 5, Blocks: 5}.Encode())
	require.ErrorContains(t, err, "block 5 of 5")
	_, err = DecodeAnswer(Answer{Grad: []float64{1}}.Encode(), 2)
	require.ErrorContains(t, err, "must have length 2")
}

func FuzzDecode(f *testing.F) {
	for _, body := range [][]byte{
		Request{Blocks: 1, X: []float64{1}}.Encode(), Answer{Grad: []float64{1}}.Encode(),
		Answer{Err: &terms.Outside{Normal: []float64{1}}}.Encode(), Answer{Err: fmt.Errorf("a: %w", io.EOF)}.Encode(),
	} {
		f.Add(whole(Done, body))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		frame, err := Parse(data)
		if err != nil {
			require.ErrorIs(t, err, ErrMalformed)
			return
		}
		if r, err := DecodeRequest(frame.Body); err == nil {
			require.Equal(t, frame.Body, r.Encode())
		}
		if a, err := DecodeAnswer(frame.Body, 1); err == nil && frame.Body[0] != failed {
			require.Equal(t, frame.Body, a.Encode())
		}
	})
}

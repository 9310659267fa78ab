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

func frames(m Message, size int) (all [][]byte) {
	for frame := range m.Frames(size) {
		all = append(all, slices.Clone(frame))
	}
	return all
}

func TestNumbersCrossExactlyInAnyFrames(t *testing.T) {
	x := []float64{math.Copysign(0, -1), math.SmallestNonzeroFloat64, math.Inf(1), math.Float64frombits(0x7ff8000000000123), 0.1}
	sent := Message{Kind: Work, Worker: 1, Job: 2, Roll: 3, Body: Request{Block: 4, Blocks: 5, X: x}.Encode()}
	for _, size := range []int{0, 41, 84, 1 << 20} {
		var parts Parts
		all := frames(sent, size)
		for k, data := range all {
			assert.LessOrEqual(t, len(data), max(size, headerSize+1))
			f, err := Parse(data)
			require.NoError(t, err)
			require.Equal(t, k == len(all)-1, parts.Add(f))
			require.False(t, parts.Add(f), "a frame that comes twice")
		}
		r, err := DecodeRequest(parts.Body)
		require.NoError(t, err)
		assert.Equal(t, sent.Body, r.Encode())
	}
}

func TestWhatIsWrongIsNamed(t *testing.T) {
	good := frames(Message{Kind: Done, Body: []byte{1, 2, 3}}, 100)[0]
	with := func(at int, b byte) []byte { return slices.Replace(slices.Clone(good), at, at+1, b) }
	for want, data := range map[string][]byte{
		"does not begin": {}, "version 9": with(2, 9), "a header takes": good[:20], "unknown kind 0": with(3, 0),
		"of a body of 2,": with(28, 2), "of a body of 4278190083": with(31, 255),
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
		f.Add(frames(Message{Kind: Done, Body: body}, 1<<20)[0])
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

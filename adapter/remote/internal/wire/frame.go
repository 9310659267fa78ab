// Package wire is the binary form of what coordinators and workers say to each other.
//
// A message is a header and a body, and travels in as many frames as the server's limit
// asks for. All integers are little-endian, and numbers are their IEEE 754 bits. A frame is
//
//	"NS"  version  kind  worker  job  roll  length  offset  part of the body
//	 2       1       1      8     8     8     4       4     the rest
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
)

// Version is that of the form. Both sides must have the same.
const Version = 1

const (
	magic      = "NS"
	headerSize = 36
	// MaxBody is the longest body, which is 2²⁷ numbers.
	MaxBody = 1 << 30
)

// ErrMalformed is wrapped by every error of this package.
var ErrMalformed = errors.New("malformed message")

func malformed(format string, values ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, values...))
}

// Kind says what a message is.
type Kind uint8

// The first three are a coordinator's, and the others a worker's.
const (
	Roll     Kind = iota + 1 // Asks every worker to say Hello.
	Work                     // Has a Request as its body.
	Cancel                   // The job is no longer wanted.
	Hello                    // Names the job in hand, or 0, and the Roll that it answers, or 0.
	Busy                     // Turns a job down for another.
	Done                     // Has an Answer as its body.
	Refusal                  // Has as its body the text of why a message could not be read.
	Farewell                 // The worker is leaving.
)

// Message is a header with a body.
type Message struct {
	Kind              Kind
	Worker, Job, Roll uint64
	Body              []byte
}

// Frames yields the frames of the message, each of at most maxSize bytes if that leaves
// room for any of the body. A frame is valid until the next.
func (m Message) Frames(maxSize int) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		room, le := max(1, maxSize-headerSize), binary.LittleEndian
		frame := make([]byte, 0, headerSize+min(room, len(m.Body)))
		for offset := 0; offset == 0 || offset < len(m.Body); offset += room {
			frame = append(append(frame[:0], magic...), Version, byte(m.Kind))
			frame = le.AppendUint64(le.AppendUint64(le.AppendUint64(frame, m.Worker), m.Job), m.Roll)
			frame = le.AppendUint32(le.AppendUint32(frame, uint32(len(m.Body))), uint32(offset))
			if !yield(append(frame, m.Body[offset:min(len(m.Body), offset+room)]...)) {
				return
			}
		}
	}
}

// Frame is a message whose Body is the part from Offset on of one of Length bytes.
type Frame struct {
	Message
	Length, Offset int
}

// Parse reads a frame, whose Body is then a part of data.
func Parse(data []byte) (Frame, error) {
	switch {
	case len(data) <= len(magic) || string(data[:len(magic)]) != magic:
		return Frame{}, malformed("it does not begin with %q and a version", magic)
	case data[2] != Version:
		return Frame{}, malformed("it has version %d, and this side has version %d", data[2], Version)
	case len(data) < headerSize:
		return Frame{}, malformed("it has %d bytes, and a header takes %d", len(data), headerSize)
	case Kind(data[3]) < Roll || Kind(data[3]) > Farewell:
		return Frame{}, malformed("it is of the unknown kind %d", data[3])
	}
	le, body := binary.LittleEndian, data[headerSize:]
	length, offset := uint64(le.Uint32(data[28:])), uint64(le.Uint32(data[32:]))
	if length > MaxBody || offset+uint64(len(body)) > length {
		return Frame{}, malformed("it has %d bytes from %d on of a body of %d, and a body has at most %d", len(body), offset, length, MaxBody)
	}
	return Frame{Message{Kind(data[3]), le.Uint64(data[4:]), le.Uint64(data[12:]), le.Uint64(data[20:]), body}, int(length), int(offset)}, nil
}

// Parts puts a body together. It takes memory only for the bytes that have come.
type Parts struct {
	Body []byte
}

// Add takes in a frame, and reports whether the body is whole. A frame that does not follow
// the last is ignored, so a body with a frame lost never is.
func (p *Parts) Add(f Frame) (whole bool) {
	if f.Offset != len(p.Body) {
		return false
	}
	p.Body = append(p.Body, f.Body...)
	return len(p.Body) == f.Length
}

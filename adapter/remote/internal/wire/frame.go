// Package wire is the binary form of what coordinators and workers say to each other.
//
// All integers are little-endian, and numbers are their IEEE 754 bits. A message is
//
//	"NS"  version  kind  flags  sender  job  roll  length  offset  room  body
//	 2       1       1     1      8      8     8     4       4      4    the rest
//
// Requests and answers travel in frames, and the coordinator paces both. It sends the frames of a
// request as the worker's Hellos acknowledge them. The worker sends a short first frame of its
// answer unasked, and each other for a Fetch. It holds the answer until the coordinator moves on.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// Version is that of the form. Both sides must have the same.
const Version = 2

const (
	magic = "NS"
	// HeaderSize is the length of a message with no body.
	HeaderSize = 41
	// MaxBody is the longest request or answer, which is 2²⁷ numbers.
	MaxBody = 1 << 30
)

// ErrMalformed is wrapped by every error of this package.
var ErrMalformed = errors.New("malformed message")

func malformed(format string, values ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, values...))
}

// Kind says what a message is.
type Kind uint8

// Those up to End are a coordinator's, and the others a worker's.
const (
	Roll     Kind = iota + 1 // Asks every worker to say Hello. Its body is the version of the data.
	Work                     // Has a frame of a Request.
	Fetch                    // Asks for the Length bytes of an answer from Offset on.
	Cancel                   // The job, or its answer, is no longer wanted.
	Pass                     // There is no job for a worker that has Offered itself.
	End                      // The coordinator has no call under way any more.
	Hello                    // Names the coordinator's job that the worker has, or 0, and as Offset how much of its request.
	Busy                     // Turns a job down for another.
	Done                     // Has a frame of an Answer.
	Refusal                  // Has as its body the text of why a message could not be read.
	Farewell                 // The worker has left.
)

// Flags say more of the sender.
type Flags uint8

// The first is a coordinator's, and the others a worker's.
const (
	Waiting  Flags = 1 << iota // It has blocks in its queue.
	Taken                      // It can take no other job from this coordinator now.
	Offered                    // It keeps itself for this coordinator's next job.
	Finished                   // It holds the job's answer, which is Length bytes long.
)

// Message is a header with a body. A Hello that answers a Roll has its number, and as its body
// the worker's name, a zero byte, and the version of its data.
type Message struct {
	Kind              Kind
	Flags             Flags
	Sender, Job, Roll uint64
	// A frame is the part from Offset on of a body of Length bytes.
	Length, Offset int
	// Room is the longest message that the sender's server takes.
	Room int
	Body []byte
}

// Encode returns the message.
func (m Message) Encode() []byte {
	le := binary.LittleEndian
	data := append(append(make([]byte, 0, HeaderSize+len(m.Body)), magic...), Version, byte(m.Kind), byte(m.Flags))
	data = le.AppendUint64(le.AppendUint64(le.AppendUint64(data, m.Sender), m.Job), m.Roll)
	data = le.AppendUint32(le.AppendUint32(le.AppendUint32(data, uint32(m.Length)), uint32(m.Offset)), uint32(m.Room))
	return append(data, m.Body...)
}

// Parse reads a message, whose Body is then a part of data.
func Parse(data []byte) (Message, error) {
	switch {
	case len(data) <= len(magic) || string(data[:len(magic)]) != magic:
		return Message{}, malformed("it does not begin with %q and a version", magic)
	case data[2] != Version:
		return Message{}, malformed("it has version %d, and this side has version %d", data[2], Version)
	case len(data) < HeaderSize:
		return Message{}, malformed("it has %d bytes, and a header takes %d", len(data), HeaderSize)
	case Kind(data[3]) < Roll || Kind(data[3]) > Farewell:
		return Message{}, malformed("it is of the unknown kind %d", data[3])
	}
	le, kind, body := binary.LittleEndian, Kind(data[3]), data[HeaderSize:]
	length, offset := uint64(le.Uint32(data[29:])), uint64(le.Uint32(data[33:]))
	if max(length, offset) > MaxBody || (kind == Work || kind == Done) && offset+uint64(len(body)) > length {
		return Message{}, malformed("it has %d bytes from %d on of a body of %d, and a body has at most %d", len(body), offset, length, MaxBody)
	}
	return Message{
		Kind: kind, Flags: Flags(data[4]), Sender: le.Uint64(data[5:]), Job: le.Uint64(data[13:]), Roll: le.Uint64(data[21:]),
		Length: int(length), Offset: int(offset), Room: int(min(le.Uint32(data[37:]), MaxBody)), Body: body,
	}, nil
}

// Frame returns the message with the part of a body from an offset on, of at most size bytes.
func (m Message) Frame(body []byte, offset, size int) Message {
	m.Length, m.Offset = len(body), min(offset, len(body))
	m.Body = body[m.Offset:][:min(size, len(body)-m.Offset)]
	return m
}

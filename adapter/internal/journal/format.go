// Package journal is the file of terms.OpenJournal. Its form is a promise: a later release reads it.
//
// Integers are little-endian, numbers are their IEEE 754 bits, and checksums are CRC-32C.
//
//	file     "nonsmooth journal\n", the format (4 bytes, now 1), a record of the caller's version, answers
//	record   the length of its body (8), the checksum of that (4), the body, the checksum of that (4)
//	answer   a record of: oracle (4), block (4), point (16), flags (1), value (8), vector, solution
//	vector   its length (8), and its numbers; so is a solution
//
// The oracle counts the calls of Journal.Record from 0. The point is the first half of the SHA-256
// of the block's variables as a vector. Flag 1 says that the value and the vector are the limit and the
// normal of a terms.Outside, and flag 2 that a solution was set. Answers stand alone, in any order.
package journal

import (
	"crypto/sha256"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"slices"
)

const (
	magic = "nonsmooth journal\n"
	// format is the number of the form above.
	format = 1
	// A record has a length and its checksum before its body, and a checksum after it.
	lengthSize, sumSize = 12, 4
)

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// Key names one call of a block.
type Key [24]byte

// KeyOf returns that of a block of the given oracle, at its own variables x.
func KeyOf(oracle, block int, x []float64) (key Key) {
	le.PutUint32(key[:], uint32(oracle))
	le.PutUint32(key[4:], uint32(block))
	digest := sha256.Sum256(appendVector(nil, x))
	copy(key[8:], digest[:])
	return key
}

// Answer is what a block gave. If it was Outside, Value is the limit and Vector the normal.
type Answer struct {
	Outside          bool
	Value            float64
	Vector, Solution []float64
}

// The flags of an answer.
const outside, hasSolution = 1, 2

// sealed appends the checksum of the data from an offset on.
func sealed(data []byte, from int) []byte {
	return le.AppendUint32(data, crc32.Checksum(data[from:], castagnoli))
}

func intact(data []byte) bool {
	end := len(data) - sumSize
	return crc32.Checksum(data[:end], castagnoli) == le.Uint32(data[end:])
}

func framed(body []byte) []byte {
	record := sealed(le.AppendUint64(make([]byte, 0, lengthSize+len(body)+sumSize), uint64(len(body))), 0)
	return sealed(append(record, body...), lengthSize)
}

func header(version string) []byte {
	return append(le.AppendUint32([]byte(magic), format), framed([]byte(version))...)
}

func appendVector(data []byte, v []float64) []byte {
	data = le.AppendUint64(slices.Grow(data, 8+8*len(v)), uint64(len(v)))
	for _, entry := range v {
		data = le.AppendUint64(data, math.Float64bits(entry))
	}
	return data
}

func encode(key Key, a Answer) []byte {
	var flags byte
	if a.Outside {
		flags |= outside
	}
	if a.Solution != nil {
		flags |= hasSolution
	}
	body := le.AppendUint64(append(key[:], flags), math.Float64bits(a.Value))
	return framed(appendVector(appendVector(body, a.Vector), a.Solution))
}

// decode reports whether the body is that of an answer.
func decode(body []byte) (a Answer, ok bool) {
	const fixed = len(Key{}) + 1 + 8
	if len(body) < fixed {
		return a, false
	}
	flags := body[len(Key{})]
	a.Outside, a.Value, body = flags&outside != 0, math.Float64frombits(le.Uint64(body[fixed-8:])), body[fixed:]
	for _, v := range []*[]float64{&a.Vector, &a.Solution} {
		if len(body) < 8 || le.Uint64(body) > uint64(len(body)/8-1) {
			return a, false
		}
		*v = make([]float64, le.Uint64(body))
		for i := range *v {
			(*v)[i] = math.Float64frombits(le.Uint64(body[8+8*i:]))
		}
		body = body[8+8*len(*v):]
	}
	if flags&hasSolution == 0 {
		a.Solution = nil
	}
	return a, len(body) == 0
}

// readRecord returns the body of the record at an offset in a file of the given size, or nil if
// no whole one begins there. head has the bytes from that offset on, as far as its length.
func readRecord(file io.ReaderAt, head []byte, offset, size int64) ([]byte, error) {
	room := size - offset - lengthSize - sumSize
	if room < 0 || !intact(head[:lengthSize]) || le.Uint64(head) > uint64(room) {
		return nil, nil
	}
	body := make([]byte, le.Uint64(head)+sumSize)
	if _, err := file.ReadAt(body, offset+lengthSize); err != nil || !intact(body) {
		return nil, err
	}
	return body[:len(body)-sumSize], nil
}

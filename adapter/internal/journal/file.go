package journal

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"
)

// syncPeriod is the least time between two waits for the disk. Only a crash of the whole
// machine can lose what was written since.
const syncPeriod = time.Second

var errInUse = errors.New("another run has it open")

// File is an open journal. It is safe for concurrent use.
type File struct {
	file *os.File

	mu      sync.Mutex
	offsets map[Key]int64
	end     int64
	synced  time.Time
}

// Open opens or creates a journal. It changes no file that it refuses.
func Open(path, version string) (*File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is no regular file")
	}
	file, err := openLocked(path)
	if err != nil {
		return nil, err
	}
	f := &File{file: file, offsets: map[Key]int64{}}
	if err := f.load(version); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return f, nil
}

func (f *File) load(version string) error {
	info, err := f.file.Stat()
	if err != nil {
		return err
	}
	want, size := header(version), info.Size()
	found := make([]byte, min(size, int64(len(want))))
	if _, err := io.ReadFull(f.file, found); err != nil {
		return err
	}
	switch f.end = int64(len(want)); {
	case !bytes.HasPrefix(want, found):
		return f.refusal(found, version, size)
	case size < f.end: // It is new, or its first run was killed at once.
		_, err := f.file.WriteAt(want, 0)
		return err
	}
	if err := f.index(size); err != nil || f.end == size {
		return err
	}
	return f.file.Truncate(f.end)
}

// refusal says why a file that begins with these bytes is not the journal of this version.
func (f *File) refusal(found []byte, version string, size int64) error {
	const first = len(magic) + 4
	if len(found) < first+lengthSize || !bytes.HasPrefix(found, []byte(magic)) {
		return errors.New("it is no journal; name another file")
	}
	if number := le.Uint32(found[len(magic):]); number != format {
		return fmt.Errorf("it has format %d, and this release reads only format %d", number, format)
	}
	other, err := readRecord(f.file, found[first:], int64(first), size)
	if other == nil {
		return cmp.Or(err, errors.New("its header is damaged; name another file"))
	}
	return fmt.Errorf("it is of version %q, and not of %q; name another file", other, version)
}

// index finds every whole answer, and moves the end to that of the last. After a damaged one it
// looks for the next byte by byte, so that damage costs only the answers that it touches.
func (f *File) index(size int64) error {
	reader := bufio.NewReader(f.file)
	for offset := f.end; offset+lengthSize <= size; {
		head, err := reader.Peek(lengthSize)
		if err != nil {
			return err
		}
		body, err := readRecord(f.file, head, offset, size)
		if err != nil {
			return err
		}
		length := 1
		if len(body) > len(Key{}) {
			length = lengthSize + len(body) + sumSize
			f.offsets[Key(body)], f.end = offset, offset+int64(length)
		}
		if _, err := reader.Discard(length); err != nil {
			return err
		}
		offset += int64(length)
	}
	return nil
}

// Find returns the answer to a call, if there is one.
func (f *File) Find(key Key) (a Answer, found bool, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	offset, found := f.offsets[key]
	if f.offsets == nil {
		return a, false, os.ErrClosed
	} else if !found {
		return a, false, nil
	}
	head := make([]byte, lengthSize)
	if _, err := f.file.ReadAt(head, offset); err != nil {
		return a, false, err
	}
	body, err := readRecord(f.file, head, offset, f.end)
	a, found = decode(body)
	return a, found, err
}

// Add appends an answer. What a failed write leaves is overwritten by the next.
func (f *File) Add(key Key, a Answer) error {
	record := encode(key, a)
	f.mu.Lock()
	defer f.mu.Unlock()
	if _, err := f.file.WriteAt(record, f.end); err != nil {
		return err
	}
	f.offsets[key], f.end = f.end, f.end+int64(len(record))
	if time.Since(f.synced) < syncPeriod {
		return nil
	}
	defer func() { f.synced = time.Now() }()
	return f.file.Sync()
}

// Close waits for the disk, and lets another run open the file. A second call does nothing.
func (f *File) Close() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.offsets == nil {
		return nil
	}
	f.offsets = nil
	return errors.Join(f.file.Sync(), f.file.Close())
}

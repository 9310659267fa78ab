//go:build !(linux || darwin || freebsd || netbsd || openbsd || dragonfly || windows)

package journal

import (
	"errors"
	"fmt"
	"os"
)

func openLocked(string) (*os.File, error) {
	return nil, fmt.Errorf("this system cannot lock a file: %w", errors.ErrUnsupported)
}

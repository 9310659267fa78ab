package main

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// checkWritable finds out early whether replaceFile can work, and leaves the file as it is.
func checkWritable(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case info.IsDir():
		return fmt.Errorf("%s is a directory", printable(path))
	case !info.Mode().IsRegular():
		return nil
	default:
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		if err := file.Close(); err != nil {
			return err
		}
	}
	draft, _, err := createBeside(path)
	if err != nil {
		return err
	}
	return errors.Join(draft.Close(), os.Remove(draft.Name()))
}

// replaceFile gives a file its new content only once all of that is written. A device or a
// pipe, such as /dev/stdout, is written directly.
func replaceFile(path string, write func(io.Writer) error) error {
	old, missing := os.Stat(path)
	if missing == nil && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(write(file), file.Close())
	}
	draft, target, err := createBeside(path)
	if err != nil {
		return err
	}
	if missing == nil {
		_ = draft.Chmod(old.Mode()) // Some file systems have no modes.
	}
	if err = errors.Join(write(draft), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), target)
	}
	if err != nil {
		return errors.Join(err, os.Remove(draft.Name()))
	}
	return nil
}

// createBeside makes a new file in the directory of target, which is where path leads.
// Unlike os.CreateTemp, it gives that the usual permissions.
func createBeside(path string) (draft *os.File, target string, err error) {
	if target, err = filepath.EvalSymlinks(path); err != nil {
		target = path
	}
	name := filepath.Join(filepath.Dir(target), fmt.Sprintf(".compare-%x", rand.Uint64()))
	if draft, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, "", fmt.Errorf("writing %s: %w", printable(path), errors.Unwrap(err))
	}
	return draft, target, nil
}

// Package safefile writes a file whole or not at all.
package safefile

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Write fills a temporary file beside path and then renames it, so that a failure
// leaves what was there. It follows links, and refuses a read-only file. A device, a
// pipe or an open descriptor, such as /dev/stdout, is added to directly.
func Write(path string, fill func(io.Writer) error) error {
	if err := write(path, fill); err != nil {
		return describe(path, err)
	}
	return nil
}

// Replace is Write for files that the program alone makes, and that carry their own
// checksum. It does not wait for the disk.
func Replace(path string, data []byte) error {
	file, err := createBeside(path)
	if err != nil {
		return describe(path, err)
	}
	defer discard(file)
	_, err = file.Write(data)
	err = cmp.Or(err, file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return describe(path, err)
	}
	return nil
}

// Check reports, before any long work, whether Write is bound to fail.
func Check(path string) error {
	to, err := locate(path)
	if err != nil {
		return describe(path, err)
	}
	if to.stream {
		return nil
	}
	probe, err := createBeside(to.path)
	if err != nil {
		return describe(path, err)
	}
	discard(probe)
	return nil
}

// describe names the file that was wanted, and not the temporary one.
func describe(path string, err error) error {
	var about *fs.PathError
	if errors.As(err, &about) {
		err = about.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func write(path string, fill func(io.Writer) error) error {
	to, err := locate(path)
	switch {
	case err != nil:
		return err
	case to.standard != nil: // opening it again would lose the shell's place in it
		return fill(to.standard)
	case to.stream:
		stream, err := os.OpenFile(to.path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(stream), stream.Close())
	}
	file, err := createBeside(to.path)
	if err != nil {
		return err
	}
	defer discard(file)
	if to.old != nil {
		_ = file.Chmod(to.old.Mode().Perm()) // some file systems have no modes
	}
	out := bufio.NewWriter(file)
	for _, step := range []func() error{func() error { return fill(out) }, out.Flush, file.Sync, file.Close} {
		if err := step(); err != nil {
			return err
		}
	}
	return os.Rename(file.Name(), to.path)
}

// Package safefile writes a file whole or not at all.
package safefile

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write fills a temporary file beside path and then renames it, so that a failure
// leaves what was there. A device or a pipe is written directly.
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
	_, err = file.Write(data)
	err = cmp.Or(err, file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
		return describe(path, err)
	}
	return nil
}

// Check reports, before any long work, whether Write is bound to fail.
func Check(path string) error {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return describe(path, errors.New("it is a folder"))
	}
	if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	probe, err := createBeside(path)
	if err == nil {
		err = errors.Join(probe.Close(), os.Remove(probe.Name()))
	}
	if err != nil {
		return describe(path, err)
	}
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

func createBeside(path string) (*os.File, error) {
	return os.OpenFile(filepath.Join(filepath.Dir(path), ".lbsim-"+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func write(path string, fill func(io.Writer) error) error {
	old, missing := os.Stat(path)
	if missing == nil && !old.Mode().IsRegular() {
		device, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(device), device.Close())
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	defer func() { _, _ = file.Close(), os.Remove(file.Name()) }() // both are void after the rename
	if missing == nil {
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	out := bufio.NewWriter(file)
	for _, step := range []func() error{func() error { return fill(out) }, out.Flush, file.Sync, file.Close} {
		if err := step(); err != nil {
			return err
		}
	}
	return os.Rename(file.Name(), path)
}

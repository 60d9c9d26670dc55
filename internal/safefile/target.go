package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

// target is what a path leads to.
type target struct {
	path string      // with no links left in it, unless it is a stream
	old  fs.FileInfo // nil if nothing is there yet
	// stream says that it is added to and not replaced: a device, a pipe, or a file
	// that the shell has opened for us.
	stream   bool
	standard *os.File // standard output or error, if it is one of them
}

// descriptors matches the folders whose entries stand for open files.
var descriptors = regexp.MustCompile(`^(/dev|/proc/.+)/fd$`)

// locate finds where path leads, and refuses what must not be written.
func locate(path string) (target, error) {
	old, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		path, _, err = follow(path)
		return target{path: path}, err
	}
	if err != nil {
		return target{}, err
	}
	if old.IsDir() {
		return target{}, errors.New("it is a folder")
	}
	for _, standard := range []*os.File{os.Stdout, os.Stderr} {
		if Is(path, standard) {
			return target{path: path, old: old, stream: true, standard: standard}, nil
		}
	}
	if !old.Mode().IsRegular() {
		return target{path: path, old: old, stream: true}, nil
	}
	path, descriptor, err := follow(path)
	if err != nil {
		return target{}, err
	}
	return target{path: path, old: old, stream: descriptor}, writable(path, old)
}

// follow resolves links, even to a file that is still to be made. It stops at an open
// descriptor, as in /dev/fd/3. The links must have no loop, which os.Stat would report.
func follow(path string) (resolved string, descriptor bool, err error) {
	for {
		dir, name := filepath.Split(path)
		dir, err = filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", false, err
		}
		path = filepath.Join(dir, name)
		if descriptors.MatchString(dir) {
			return path, true, nil
		}
		info, _ := os.Lstat(path)
		if info == nil || info.Mode()&fs.ModeSymlink == 0 {
			return path, false, nil
		}
		path, err = os.Readlink(path)
		if err != nil {
			return "", false, err
		}
		if !filepath.IsAbs(path) {
			path = dir + string(filepath.Separator) + path // Join would cancel a link against ..
		}
	}
}

// writable asks for the file's own permission, since a rename needs only the folder's.
func writable(path string, info fs.FileInfo) error {
	if info.Mode().Perm()&0o222 == 0 { // root could open it all the same
		return errors.New("it is read-only")
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}

// Is reports whether path leads to a file that is open.
func Is(path string, open *os.File) bool {
	named, noName := os.Stat(path)
	opened, notOpen := open.Stat()
	return noName == nil && notOpen == nil && os.SameFile(named, opened)
}

// Same reports whether two paths lead to one regular file, or would once it is made.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if !errors.Is(errA, fs.ErrNotExist) || !errors.Is(errB, fs.ErrNotExist) {
		return errA == nil && errB == nil && infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	a, _, errA = follow(a)
	b, _, errB = follow(b)
	if errA != nil || errB != nil || filepath.Base(a) != filepath.Base(b) {
		return false
	}
	infoA, errA = os.Stat(filepath.Dir(a))
	infoB, errB = os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

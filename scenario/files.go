package scenario

import (
	"errors"
	"fmt"
	"hash"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/table"
	"github.com/lbsim/lbsim/scenario/internal/tree"
)

// isGlob reports whether a path that the scenario gives is a pattern. The name of a file that exists is none.
func (f *File) isGlob(path string) bool {
	if !strings.ContainsAny(path, "*?[") {
		return false
	}
	_, err := os.Lstat(f.resolve(path))
	return err != nil
}

// wholeGlob returns a pattern that holds from any folder, whatever signs the scenario's folder has in its name.
func (f *File) wholeGlob(pattern string) (string, error) {
	if filepath.IsAbs(pattern) {
		return pattern, nil
	}
	folder, err := filepath.Abs(f.resolve("."))
	return filepath.Join(strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]").Replace(folder), pattern), err
}

// wholePath is wholeGlob for any path.
func (f *File) wholePath(path string) (string, error) {
	if f.isGlob(path) {
		return f.wholeGlob(path)
	}
	return filepath.Abs(f.resolve(path))
}

// expand returns the files that a path or a glob names.
func (f *File) expand(path string) ([]string, error) {
	if !f.isGlob(path) {
		return []string{f.resolve(path)}, nil
	}
	pattern, err := f.wholeGlob(path)
	if err != nil {
		return nil, err
	}
	paths, err := filepath.Glob(pattern)
	if err == nil && paths == nil {
		err = errors.New("no file has such a name")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.resolve(path), err)
	}
	return paths, nil
}

// paths reads a path, a glob or a list of them. A file that is named twice comes once.
func (v value) paths() (paths []string) {
	seen := map[string]bool{}
	for _, name := range oneOrEach(v, value.text) {
		found, err := v.file.expand(name)
		if err != nil {
			v.fail("%w", err)
		}
		for _, path := range found {
			whole, err := filepath.Abs(path)
			if err != nil {
				v.fail("%w", err)
			}
			if !seen[whole] {
				seen[whole], paths = true, append(paths, path)
			}
		}
	}
	return paths
}

// fileNames returns the files under the key "file" of v, as the scenario names them.
func (v value) fileNames() string {
	if files := v.key("file"); files.is(tree.List) {
		return strings.Join(each(files, value.text), ", ")
	}
	return v.key("file").text()
}

// opener finds the columns of a file.
type opener func(io.Reader) (*table.Scanner, error)

// source is files that are read as one.
type source struct {
	paths    []string
	content  hash.Hash
	warnings result.Notices
}

// eachFile reads the files in turn. Among several, one with no requests is passed over, as rotation leaves such.
func (s *source) eachFile(open opener, read func(*table.Scanner) error) error {
	var idle []error
	for _, path := range s.paths {
		warnings, err := s.readFile(path, open, read)
		if len(s.paths) > 1 {
			if errors.Is(err, table.ErrNoRequest) {
				warnings = append(warnings, result.RowsLeftOut.Warning("left out, since no line of it seems to be a request"))
			}
			for i := range warnings {
				warnings[i].Text = filepath.Base(path) + ": " + warnings[i].Text
			}
			if err != nil {
				err = fmt.Errorf("%s: %w", path, err)
			}
		}
		s.warnings = append(s.warnings, warnings...)
		if errors.Is(err, table.ErrEmpty) || errors.Is(err, table.ErrNoRequest) {
			idle = append(idle, err)
		} else if err != nil {
			return err
		}
	}
	if len(idle) == len(s.paths) {
		return idle[0]
	}
	return nil
}

func (s *source) readFile(path string, open opener, read func(*table.Scanner) error) (result.Notices, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = in.Close() }()
	rows, err := open(io.TeeReader(in, s.content))
	if err != nil {
		return nil, err
	}
	err = read(rows)
	return slices.Clip(rows.Warnings), err
}

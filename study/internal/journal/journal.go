// Package journal keeps finished work in a folder, one file for each piece, so that
// a study can be resumed or shared among processes.
//
// An entry is three lines: the format's name and version with a checksum of the
// rest, the key, and the value as JSON. The key's first word names the version of the
// code that did the work. An entry appears whole or not at all, by a rename.
// Entries are not synced to the disk: one that a power cut tears fails its checksum
// and is redone.
package journal

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"github.com/lbsim/lbsim/internal/safefile"
)

const header = "lbsim-journal 1 "

// ErrWrite is wrapped by the errors about an entry that could not be stored.
var ErrWrite = errors.New("the journal cannot store finished work")

// Journal is a folder of entries. It is safe for concurrent use, also by several processes.
type Journal struct {
	dir  string
	warn func(string)
}

// Open makes the folder if needed. Damaged entries are reported to warn, possibly
// from several goroutines.
func Open(dir string, warn func(string)) (*Journal, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrWrite, err)
	}
	return &Journal{dir, warn}, nil
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// locate returns an entry's whole key as one line, and its path.
func (j *Journal) locate(version, key string) (line, path string) {
	line = strconv.Quote(version+" "+key) + "\n"
	name := digest([]byte(line))
	return line, filepath.Join(j.dir, name[:2], name[2:40])
}

// Load returns what a version stored under a key, and whether there is anything.
func (j *Journal) Load(version, key string) (json.RawMessage, bool) {
	line, path := j.locate(version, key)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, false
	}
	first, rest, _ := bytes.Cut(data, []byte("\n"))
	body, ours := bytes.CutPrefix(rest, []byte(line))
	switch {
	case err != nil: // it cannot be read, which is reported below
	case string(first) != header+digest(rest):
		err = errors.New("its header or checksum is wrong")
	case !ours:
		err = errors.New("it belongs to other work")
	default:
		return body, true
	}
	j.warn(fmt.Sprintf("the journal entry %s is damaged, and will be redone: %v", path, err))
	return nil, false
}

// Save stores the work of a version, whose name has no space.
func (j *Journal) Save(version, key string, body json.RawMessage) error {
	line, path := j.locate(version, key)
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		rest := line + string(body) + "\n"
		err = safefile.Replace(path, []byte(header+digest([]byte(rest))+"\n"+rest))
	}
	if err != nil {
		return fmt.Errorf("%w: %w; what it holds is safe, so put that right and run again", ErrWrite, err)
	}
	return nil
}

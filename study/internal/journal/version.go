package journal

import (
	"bufio"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"io"
	"io/fs"
	"os"
	"strings"
)

//go:embed revision.txt
var revision string

// Revision names the figures that lbsim's own code gives. It is a count, so that later
// ones sort higher, and a digest of the figures that study's TestFigures recorded.
func Revision() string { return "revision-" + strings.TrimSpace(revision) }

// Program identifies the running program by its own bytes, since nothing else
// changes with a user's code.
func Program() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// Versions counts the entries of each version. It opens every entry, and passes over
// what it cannot read.
func (j *Journal) Versions() map[string]int {
	folder := os.DirFS(j.dir)
	paths, _ := fs.Glob(folder, "[0-9a-f][0-9a-f]/[0-9a-f]*") // only a bad pattern is an error
	counts := map[string]int{}
	for _, path := range paths {
		version, found := versionOf(folder, path)
		if found {
			counts[version]++
		}
	}
	return counts
}

func versionOf(folder fs.FS, path string) (version string, found bool) {
	file, err := folder.Open(path)
	if err != nil {
		return "", false
	}
	defer func() { _ = file.Close() }()
	head, _ := bufio.NewReader(file).Peek(256) // a shorter entry comes whole
	first, key, _ := strings.Cut(string(head), "\n\"")
	version, _, found = strings.Cut(key, " ")
	return version, found && strings.HasPrefix(first, header)
}

package safefile

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"sync"
)

// unfinished has the temporary files of this process.
var unfinished struct {
	files sync.Map // of *os.File, by name
	// gate is shared while a file is made, so that Abandon misses none.
	gate      sync.RWMutex
	abandoned bool
}

// Abandon removes the temporary files of all writes under way, and makes those and
// any later ones fail. Call it before os.Exit, which runs no deferred calls.
func Abandon() {
	unfinished.gate.Lock()
	defer unfinished.gate.Unlock()
	unfinished.abandoned = true
	for _, file := range unfinished.files.Range {
		discard(file.(*os.File))
	}
}

// createBeside makes a temporary file in the folder of path. The caller must discard it.
func createBeside(path string) (*os.File, error) {
	unfinished.gate.RLock()
	defer unfinished.gate.RUnlock()
	if unfinished.abandoned {
		return nil, errors.New("the program is ending")
	}
	name := filepath.Join(filepath.Dir(path), ".lbsim-"+rand.Text()+".tmp")
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err == nil {
		unfinished.files.Store(name, file)
	}
	return file, err
}

// discard closes and removes a temporary file. Both are void once it has been renamed.
func discard(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name())
	unfinished.files.Delete(file.Name())
}

// Package web builds the playground: static files that run lbsim in a browser.
package web

import (
	"compress/gzip"
	"context"
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"

	"github.com/lbsim/lbsim/internal/safefile"
)

const module = "github.com/lbsim/lbsim"

//go:embed page
var page embed.FS

// Build writes the playground into a folder. It needs the go command, and must run inside lbsim's module or one that requires it.
func Build(ctx context.Context, dir string) error {
	scratch, err := os.MkdirTemp("", "lbsim-web")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	program := filepath.Join(scratch, "lbsim.wasm")
	// With no inlining the program is smaller, so only what the simulator spends its time in has it.
	build := []string{"build", "-trimpath", "-ldflags=-s -w", "-gcflags=all=-l"}
	for _, packages := range []string{"runtime", "internal/...", "math/...", "slices", "cmp", module + "/sim/...", module + "/dist", module + "/queue", module + "/policy", module + "/internal/..."} {
		build = append(build, "-gcflags="+packages+"=")
	}
	if _, err := goCommand(ctx, append(build, "-o", program, module+"/web/internal/wasm")...); err != nil {
		return err
	}
	root, err := goCommand(ctx, "env", "GOROOT")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	names, err := fs.Glob(page, "page/*")
	for _, name := range names {
		err = errors.Join(err, copyFile(filepath.Join(dir, path.Base(name)), page, name))
	}
	// The page unpacks the program itself, so that no host needs to be told to compress it.
	return errors.Join(err,
		copyFile(filepath.Join(dir, "wasm_exec.js"), os.DirFS(root), "lib/wasm/wasm_exec.js"),
		pack(filepath.Join(dir, "lbsim.bin"), program))
}

func goCommand(ctx context.Context, args ...string) (string, error) {
	var complaints strings.Builder
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), "GOOS=js", "GOARCH=wasm"), &complaints
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, &complaints)
	}
	return strings.TrimSpace(string(out)), nil
}

func copyFile(to string, files fs.FS, name string) error {
	content, err := fs.ReadFile(files, name)
	if err != nil {
		return err
	}
	return safefile.Write(to, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

func pack(to, from string) error {
	content, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return safefile.Write(to, func(w io.Writer) error {
		packed, _ := gzip.NewWriterLevel(w, gzip.BestCompression) // the level is valid
		_, err := packed.Write(content)
		return errors.Join(err, packed.Close())
	})
}

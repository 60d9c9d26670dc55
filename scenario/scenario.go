package scenario

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/lbsim/lbsim/internal/digest"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario/internal/table"
	"github.com/lbsim/lbsim/scenario/internal/tree"
	"github.com/lbsim/lbsim/sim"
)

// File is a scenario file: one case, or a sweep of them. It is safe to share.
type File struct {
	name  string
	root  *tree.Node // without the sweep
	axes  []axis
	kinds []ownKind
	// setInSweep says which changes were made inside swept values, for the errors that come of them.
	setInSweep []string

	mu     sync.Mutex
	loaded map[string]*data // files that cases name, by how they were read
}

// Case is one question, checked and ready to run.
type Case struct {
	Name    string
	System  sim.System
	Options sim.Options
	// Settings has the value of each swept key.
	Settings result.Case
	// JSON is the case as a scenario of its own, with defaults filled in.
	JSON json.RawMessage
	// Notices are what reading it and its files gave to say, such as that a row of
	// totals was left out. Package study adds them to those of the case's result.
	Notices result.Notices
	// TimeUnit is "s" if a unit or a trace shows that times are in seconds, and else empty.
	TimeUnit string

	file      *File
	root      *tree.Node
	trace     *data         // nil without one
	digests   []string      // of the files that it read
	ownPolicy policy.Policy // nil for a built-in kind
}

// Load reads a scenario file. Each of sets, such as "policy.d=3", changes one key;
// the value is YAML, and null removes the key. That ends any sweep of the key, and a
// key inside a swept one is changed in each of its values.
func Load(path string, sets ...string) (*File, error) { return Reader{}.Load(path, sets...) }

// Read is [Load] for a stream. The name goes into messages, and files that the
// scenario names are found from its folder.
func Read(r io.Reader, name string, sets ...string) (*File, error) {
	return Reader{}.Read(r, name, sets...)
}

// Reader reads scenarios that may name policies of your own. The zero value knows
// the built-in ones.
type Reader struct {
	Kinds []Kind
}

// Load is the package's [Load] with the reader's kinds.
func (r Reader) Load(path string, sets ...string) (*File, error) {
	in, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = in.Close() }()
	return r.Read(in, path, sets...)
}

// Read is the package's [Read] with the reader's kinds.
func (r Reader) Read(in io.Reader, name string, sets ...string) (*File, error) {
	kinds, err := checkKinds(r.Kinds)
	if err != nil {
		return nil, err
	}
	text, err := table.Text(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	source, err := io.ReadAll(io.LimitReader(text, limit.ScenarioBytes+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(source) > limit.ScenarioBytes {
		return nil, fmt.Errorf("%s: the scenario is over the limit of %d MB", name, limit.ScenarioBytes>>20)
	}
	root, err := tree.Parse(source)
	if bad := (*tree.SyntaxError)(nil); errors.As(err, &bad) {
		return nil, fmt.Errorf("%s: %w", place(name, &tree.Node{Line: bad.Line}), err)
	}
	if root.Kind != tree.Map {
		return nil, fmt.Errorf("%s: a scenario is a map with the keys servers, arrivals and policy", name)
	}
	f := &File{name: name, root: root, kinds: kinds, loaded: map[string]*data{}}
	if err := f.applySets(sets); err != nil {
		return nil, err
	}
	if err := f.readSweep(); err != nil {
		return nil, locate(name, root, err)
	}
	return f, nil
}

func (f *File) decode(root *tree.Node) (*Case, error) {
	c := &Case{file: f, root: root}
	r := &reading{file: f}
	c.decode(value{reading: r, node: root})
	if r.err != nil {
		return nil, c.Locate(r.err)
	}
	resolved, err := c.System.Resolve()
	if err != nil {
		if c.System.Arrivals.Users != nil && root.Child("arrivals").Child("users") == nil {
			err = fmt.Errorf("%w (the log is of a closed loop; arrivals.users: false replays its stamps)", err)
		}
		return nil, c.Locate(err)
	}
	if r.trace != nil {
		if checkTrace(value{reading: r, node: root}, resolved); r.err != nil {
			return nil, c.Locate(r.err)
		}
	}
	if r.inSeconds || r.trace != nil && !r.trace.unitless {
		c.TimeUnit = "s"
	}
	c.JSON, c.digests, c.ownPolicy = f.portable(root), r.digests, r.ownPolicy
	c.Notices, c.trace = r.notices, r.trace
	return c, nil
}

// Fingerprint is a digest of the case's system, with the content of any files that
// it read and the fields of a [Kind]'s policy. It leaves out the name, and how hard to simulate.
func (c *Case) Fingerprint() string {
	system := &tree.Node{Kind: tree.Map, Keys: slices.Clone(c.root.Keys), Items: slices.Clone(c.root.Items)}
	system.Put("name", nil)
	system.Put("run", nil)
	text := append(system.JSON(), strings.Join(c.digests, " ")...)
	if c.ownPolicy != nil { // it may have fields that are not keys
		text = append(text, digest.Of(c.ownPolicy).Hex...)
	}
	return fmt.Sprintf("%x", sha256.Sum256(text))
}

// Locate adds the file's name, and the line of the key concerned, to an error from
// running the case. It returns other errors as they are.
func (c *Case) Locate(err error) error {
	if c.file == nil { // it was not read from one
		return locate("", c.root, err)
	}
	return locate(c.file.name, c.root, err)
}

// With returns a case that was read from a file with some keys changed, as by [Load]'s sets.
// A trace is read again only if that changes how.
func (c *Case) With(sets ...string) (*Case, error) {
	if c.file == nil {
		return nil, errors.New("the case was not read from a scenario")
	}
	root := c.root.Clone()
	for _, set := range sets {
		one, err := parseChange(set, c.file.name)
		if err == nil {
			err = one.applyTo(root)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", set, err)
		}
	}
	return c.file.decode(root)
}

func locate(file string, root *tree.Node, err error) error {
	var about *fault.Error
	if !errors.As(err, &about) {
		return err
	}
	at, node := &tree.Node{}, root
	for rest := about.Key; rest != ""; {
		key, after, _ := strings.Cut(rest, ".")
		if node.Child(rest) != nil { // a key with dots in it
			key, after = rest, ""
		}
		node, rest = node.Child(key), after
		if node == nil {
			break
		}
		if node.Line > 0 || node.Origin != "" {
			at = node
		}
	}
	return fmt.Errorf("%s: %w", place(file, at), err)
}

func place(file string, n *tree.Node) string {
	switch {
	case n.Origin != "":
		return n.Origin
	case n.Line > 0:
		return fmt.Sprintf("%s, line %d", file, n.Line)
	}
	return file
}

// resolve returns the path of a file that the scenario names.
func (f *File) resolve(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(f.name), path)
}

// portable returns a scenario as JSON, with the whole path of each file that it
// names, so that it can be run again from any folder.
func (f *File) portable(root *tree.Node) json.RawMessage {
	return f.withWholePaths(root, "", false).JSON()
}

// withWholePaths returns n itself if it names no file, so that a long list is not copied. N is under key.
func (f *File) withWholePaths(n *tree.Node, key string, isPath bool) *tree.Node {
	if isPath && (n.Kind == tree.Plain || n.Kind == tree.Text) {
		if whole, err := f.wholePath(n.Value); err == nil {
			return &tree.Node{Kind: tree.Text, Value: whole}
		}
	}
	out, readsFile := n, key == "trace" || strings.HasSuffix(key, ".trace") || n.Child("column") != nil
	for i, item := range n.Items {
		if n.Kind == tree.Map {
			key = n.Keys[i]
			isPath = key == "file" && readsFile || strings.HasSuffix(key, ".file")
		}
		changed := f.withWholePaths(item, key, isPath)
		if changed == item {
			continue
		}
		if out == n {
			out = &tree.Node{Kind: n.Kind, Keys: n.Keys, Items: slices.Clone(n.Items)}
		}
		out.Items[i] = changed
	}
	return out
}

package cli

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/lbsim/lbsim/scenario"
)

const projectRoot = ".."

// projectFiles returns the text of each file with some ending, by path.
func projectFiles(t *testing.T, ending string) map[string]string {
	t.Helper()
	texts := map[string]string{}
	require.NoError(t, filepath.WalkDir(projectRoot, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "out") {
			return fs.SkipDir
		}
		if err == nil && strings.HasSuffix(path, ending) {
			data, unread := os.ReadFile(path)
			texts[path], err = strings.ReplaceAll(string(data), "\r\n", "\n"), unread
		}
		return err
	}))
	return texts
}

var (
	fenced = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```")
	linked = regexp.MustCompile(`\]\(([^)#:]+)[)#]`)
	named  = regexp.MustCompile(`^# (\S+\.yaml)\n`)
)

// TestDocs follows each page from top to bottom, in a folder of its own.
func TestDocs(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no shell to run the commands")
	}
	var code strings.Builder
	for _, text := range projectFiles(t, ".go") {
		code.WriteString(text)
	}
	for path, page := range projectFiles(t, ".md") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			require.NoError(t, os.CopyFS(filepath.Join(dir, "examples", "trace"), os.DirFS(filepath.Join(projectRoot, "examples", "trace"))))
			for _, link := range linked.FindAllStringSubmatch(page, -1) {
				_, err := os.Stat(filepath.Join(filepath.Dir(path), link[1]))
				assert.NoError(t, err)
			}
			for _, block := range fenced.FindAllStringSubmatch(page, -1) {
				switch text := block[2]; block[1] {
				case "go":
					assert.True(t, strings.Contains(code.String(), text), "no Go file has this:\n%s", text) //nolint:testifylint // Contains would print all the code
				case "yaml":
					file, err := scenario.Reader{Kinds: ownKinds}.Read(strings.NewReader(text), filepath.Join(dir, "block"))
					require.NoError(t, err)
					_, err = file.Case(0)
					require.NoError(t, err)
					if name := named.FindStringSubmatch(text); name != nil {
						require.NoError(t, os.WriteFile(filepath.Join(dir, name[1]), []byte(text), 0o666))
					}
				case "sh":
					// A page may show a verdict other than pass, but never bad input.
					sh := exec.CommandContext(t.Context(), "sh", "-e", "-c", text)
					sh.Dir = dir
					out, err := sh.CombinedOutput()
					require.NoError(t, err, "%s\n%s", text, out)
					assert.NotRegexp(t, "(lbsim|mysim): ", string(out), text)
				}
			}
		})
	}
}

func TestEveryCommandAndFlagIsInTheReference(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(projectRoot, "docs", "reference", "commands.md"))
	require.NoError(t, err)
	for _, cmd := range new(app).commands() {
		assert.Contains(t, string(page), "`lbsim "+cmd.Name())
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { assert.Contains(t, string(page), "`--"+flag.Name) })
	}
}

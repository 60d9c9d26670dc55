package cli

import (
	"flag"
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

var rewrite = flag.Bool("rewrite", false, "bring the output blocks of the docs up to date")

var (
	fenced      = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```")
	linked      = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]+))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
	named       = regexp.MustCompile(`^# (\S+\.yaml)\n`)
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
			var printed string
			current := fenced.ReplaceAllStringFunc(page, func(whole string) string {
				block := fenced.FindStringSubmatch(whole)
				switch text := block[2]; block[1] {
				case "go":
					assert.True(t, strings.Contains(code.String(), text), "no Go file has this:\n%s", text) //nolint:testifylint // Contains would print all the code
				case "yaml":
					readScenarioBlock(t, dir, text)
				case "sh":
					printed = runShellBlock(t, dir, text)
				case "output":
					if !shows(text, printed) {
						assert.True(t, *rewrite, "the page shows\n%s\nbut the command prints\n%s\nIf that is meant, run this test with -rewrite.", text, printed)
						return "```output\n" + refreshed(text, printed) + "```"
					}
				}
				return whole
			})
			if *rewrite && current != page {
				require.NoError(t, os.WriteFile(path, []byte(current), 0o666))
			}
		})
	}
}

// readScenarioBlock checks a scenario, and saves it if its first line names a file.
func readScenarioBlock(t *testing.T, dir, text string) {
	t.Helper()
	file, err := scenario.Reader{Kinds: ownKinds}.Read(strings.NewReader(text), filepath.Join(dir, "block"))
	require.NoError(t, err)
	_, err = file.Case(0)
	require.NoError(t, err)
	if name := named.FindStringSubmatch(text); name != nil {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name[1]), []byte(text), 0o666))
	}
}

// runShellBlock returns the standard output alone, since the other stream has timings.
func runShellBlock(t *testing.T, dir, text string) string {
	t.Helper()
	var messages strings.Builder
	sh := exec.CommandContext(t.Context(), "sh", "-e", "-c", text)
	sh.Dir = dir
	sh.Stderr = &messages
	out, err := sh.Output()
	require.NoError(t, err, "%s\n%s%s", text, out, &messages)
	// A page may show a verdict other than pass, but never bad input.
	assert.NotRegexp(t, "(lbsim|mysim): ", messages.String(), text)
	return string(out)
}

func TestDocsLinkToFilesAndHeadingsThatExist(t *testing.T) {
	pages := projectFiles(t, ".md")
	for path, page := range pages {
		for _, link := range linked.FindAllStringSubmatch(page, -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			_, err := os.Stat(target)
			assert.NoError(t, err, path)
			if link[2] != "" {
				assert.Contains(t, anchors(pages[target]), link[2], "%s links to %s", path, target)
			}
		}
	}
}

// anchors names a page's headings as GitHub does.
func anchors(page string) []string {
	var names []string
	for _, title := range heading.FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(title[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func TestEveryCommandAndFlagIsInTheReference(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(projectRoot, "docs", "reference", "commands.md"))
	require.NoError(t, err)
	for _, cmd := range new(app).commands() {
		assert.Contains(t, string(page), "`lbsim "+cmd.Name())
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { assert.Contains(t, string(page), "`--"+flag.Name) })
	}
}

package cli

import (
	"html"
	"os"
	"regexp"

	"github.com/rogpeppe/go-internal/testscript"
)

var (
	shownScenario = regexp.MustCompile(`(?s)<pre class="scenario" data-name="(.*?)">(.*?)</pre>`)
	shownCommand  = regexp.MustCompile(`(?s)<pre id="command">(.*?)</pre>`)
)

// followReport does as a page tells its reader: it saves the scenarios, and runs the command in a shell.
func followReport(ts *testscript.TestScript, _ bool, args []string) {
	page := ts.ReadFile(args[0])
	for _, file := range shownScenario.FindAllStringSubmatch(page, -1) {
		ts.Check(os.WriteFile(ts.MkAbs(html.UnescapeString(file[1])), []byte(html.UnescapeString(file[2])), 0o666))
	}
	// A verdict of fail has a status too, so the script goes by the page that is written.
	_ = ts.Exec("sh", "-c", html.UnescapeString(shownCommand.FindStringSubmatch(page)[1]))
}

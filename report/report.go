// Package report writes a result as one HTML page that needs no network: the question,
// the answer and its warnings, charts, tables, and how to reproduce it.
package report

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/internal/present"
	"github.com/lbsim/lbsim/internal/safefile"
	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/result"
)

// Options say what a result does not. The zero value takes everything from the result.
type Options struct {
	// Figure, if it has panels, takes the place of [chart.Of].
	Figure chart.Figure
	// Command reproduces the result, one argument an item. The page quotes it for a shell.
	Command []string
	// Files are what the command reads. Nil means the result's own scenario.
	Files []File
}

// File is an input of the command that reproduces a result.
type File struct {
	Name string
	// Scenario is its content, as JSON. Without it the page only names the file, as for a trace.
	Scenario json.RawMessage
}

// What a page holds at most, so that it can be mailed and opened on a phone. It says what it left out.
const (
	mostLines         = 50   // of a list, such as the warnings
	mostRows          = 1000 // of a table
	mostFigures       = 5000 // rows of a result whose every figure is listed
	mostPanels        = 12
	mostSeries        = 200  // of a panel
	mostPoints        = 5000 // of a panel
	mostScenarioBytes = 200_000
)

var (
	//go:embed page.html
	markup string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// page is what the template shows. Only Style, Script and Charts are not escaped by it.
type page struct {
	Policy string
	Style  template.CSS
	Script template.JS

	*present.Outline
	Verdict                 result.Verdict // which gives the answer its colour
	Headline                string
	Details, LeftOut, Notes []string
	Stacked                 bool // the charts share their axis of time
	Graph                   *graph
	Charts                  template.HTML
	Tables, Unfolded        []table
	Files                   []shownFile
	Command                 string
}

// Save writes the page to a file. If that fails, the file stays as it was.
func Save(path string, res *result.Result, opts Options) error {
	return safefile.Write(path, func(w io.Writer) error { return Write(w, res, opts) })
}

// Write writes the page. The same result and options give the same bytes.
// A huge result is cut short, and the page says what it left out.
func Write(w io.Writer, res *result.Result, opts Options) error {
	layout, err := template.New("page").Parse(markup)
	if err != nil {
		return err
	}
	p, err := newPage(res, opts)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	if err := layout.Execute(out, p); err != nil {
		return err
	}
	return out.Flush()
}

func newPage(res *result.Result, opts Options) (*page, error) {
	p := &page{Style: template.CSS(style), Command: visible.Text(shellLine(opts.Command)), Verdict: res.Verdict}
	p.addScript()
	if opts.Files == nil && res.Scenario != nil {
		opts.Files = []File{{Name: "scenario.json", Scenario: res.Scenario}}
	}
	p.Outline = present.Of(res, present.Page)
	p.Warnings = p.firstLines(p.Warnings, "warnings")
	p.addParts()
	p.addEverything(res)
	p.addGraph(res)
	if len(opts.Figure.Panels) == 0 {
		opts.Figure = chart.Of(res)
	}
	return p, cmp.Or(p.addCharts(opts.Figure), p.addFiles(opts.Files))
}

// addScript adds the script, and a policy by which no other runs and nothing is fetched.
// Styles are let through, since every shape of a chart has its own.
func (p *page) addScript() {
	// A checkout may have CRLF, which a browser turns into LF before it takes the hash.
	text := strings.ReplaceAll(script, "\r\n", "\n")
	hash := sha256.Sum256([]byte(text))
	p.Script = template.JS(text)
	p.Policy = fmt.Sprintf("default-src 'none'; script-src 'sha256-%s'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'",
		base64.StdEncoding.EncodeToString(hash[:]))
}

func (p *page) leaveOut(format string, args ...any) {
	p.LeftOut = append(p.LeftOut, visible.Text(fmt.Sprintf(format, args...)))
}

func (p *page) firstLines(lines []string, what string) []string {
	if len(lines) <= mostLines {
		return lines
	}
	p.leaveOut("%d more %s, which are in the JSON output.", len(lines)-mostLines, what)
	return lines[:mostLines]
}

package scenario

import (
	"embed"
	"strings"
)

//go:embed examples/*.yaml
var examples embed.FS

// Example is a built-in scenario.
type Example struct {
	Name    string
	Summary string // one line
	Text    string // the file
}

// Examples returns the built-in scenarios, the simplest first.
func Examples() []Example {
	var all []Example
	files, _ := examples.ReadDir("examples") // embedded files can always be read
	for _, file := range files {
		text, _ := examples.ReadFile("examples/" + file.Name())
		_, name, _ := strings.Cut(strings.TrimSuffix(file.Name(), ".yaml"), "-") // after the number that orders them
		first, _, _ := strings.Cut(string(text), "\n")
		all = append(all, Example{Name: name, Summary: strings.TrimSpace(strings.TrimPrefix(first, "#")), Text: string(text)})
	}
	return all
}

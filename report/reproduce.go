package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/result"
)

// shownFile is a [File] as the page has it.
type shownFile struct{ Name, Text string }

func (p *page) addFiles(files []File) error {
	for i, f := range files {
		if i >= mostLines && f.Scenario == nil {
			continue
		}
		shown := shownFile{Name: visible.Text(f.Name)}
		switch {
		case len(f.Scenario) > mostScenarioBytes:
			p.leaveOut("%s, which is over %d kB. It is the scenario with any --set applied.", f.Name, mostScenarioBytes/1000)
		case f.Scenario != nil:
			text, err := scenarioText(f.Scenario)
			if err != nil {
				return fmt.Errorf("the scenario %s: %w", f.Name, err)
			}
			shown.Text = visible.Lines(text)
		}
		p.Files = append(p.Files, shown)
	}
	if len(p.Files) < len(files) {
		p.leaveOut("The names of %d more files that the scenario reads.", len(files)-len(p.Files))
	}
	return nil
}

// scenarioText lays JSON out with a line for each section, which is about as short as its YAML.
func scenarioText(scenario json.RawMessage) (string, error) {
	var sections result.Case // an object that keeps the order of its keys
	if err := json.Unmarshal(scenario, &sections); err != nil {
		return "", err
	}
	var lines []string
	for _, s := range sections {
		key, err := json.Marshal(s.Key)
		if err != nil {
			return "", err
		}
		var value bytes.Buffer
		if err := json.Indent(&value, s.Value, "", ""); err != nil {
			return "", err
		}
		// JSON has no line break within a string, so these are all Indent's own.
		oneLine := strings.NewReplacer(",\n", ", ", "\n", "").Replace(value.String())
		lines = append(lines, fmt.Sprintf("  %s: %s", key, oneLine))
	}
	return "{\n" + strings.Join(lines, ",\n") + "\n}", nil
}

var plainWord = regexp.MustCompile(`^[\w./:,+-][\w./:,+=-]*$`)

// shellLine returns arguments as a POSIX shell would need them.
func shellLine(args []string) string {
	quoted := make([]string, len(args))
	for i, word := range args {
		quoted[i] = word
		if !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

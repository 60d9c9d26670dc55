package scenario

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/lbsim/lbsim/fit"
	"github.com/lbsim/lbsim/scenario/internal/table"
	"github.com/lbsim/lbsim/scenario/internal/tree"
)

var scenarioKey = regexp.MustCompile(`(?:^|[\s{,])["']?(?:arrivals|servers)["']?[\s\x{a0}]*:`)

// IsLog reports whether a path names a log, or a glob of them, and not a scenario.
func IsLog(path string) bool {
	if slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(path))) {
		return false
	}
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return err != nil && strings.ContainsAny(path, "*?[")
	}
	in, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = in.Close() }()
	text, err := table.Text(in)
	if err != nil {
		return false
	}
	head, _ := io.ReadAll(io.LimitReader(text, 1<<20)) // a failure shows again on reading
	return len(head) > 0 && !scenarioKey.Match(head)
}

// LoadLogs returns the scenario that replays some files, as one log, on the farm that wrote them. The sets are as for [Load].
func (r Reader) LoadLogs(paths []string, sets ...string) (*File, error) {
	files, err := json.Marshal(paths)
	if err != nil {
		return nil, err
	}
	if len(paths) == 1 {
		files = files[1 : len(files)-1]
	}
	f, err := r.Read(strings.NewReader(fmt.Sprintf(`{"arrivals": {"trace": {"file": %s}}}`, files)), "the log", sets...)
	if err == nil {
		f.root.WithoutLines()
	}
	return f, err
}

// Logged is the farm behind a case's log.
type Logged struct {
	*fit.Farm
	// Case replays the log on it. A policy that the scenario states stays.
	Case *Case
	// Scenario is that case with every key stated. If the fit has doubts, its trace states no model, and so they remain.
	Scenario json.RawMessage
	// Responses has what was measured at each server, by its number in the Farm.
	Responses [][]float64
	// Doubts are the Farm's, and any that come from how the log was written.
	Doubts []string
}

// Logged returns the farm behind the trace of a case that was read from a file.
func (c *Case) Logged() (*Logged, error) {
	if c.trace == nil || c.trace.farm == nil {
		return nil, errors.New("a fit needs a log with each request's latency and server, and no size: " +
			"for NGINX, add $msec $request_time $upstream_addr to the log_format; for a table, name the trace's latency and server")
	}
	sets := []string{"servers=null", "slots=null", "discipline=null", "busy=null", "arrivals.trace.speedup=1"}
	if c.root.Child("arrivals").Child("users") != nil && c.System.Arrivals.Users != nil {
		sets = append(sets, "arrivals.users=null")
	}
	own, err := c.With(sets...)
	if err != nil {
		return nil, err
	}
	d := own.trace
	l := &Logged{Farm: d.farm, Case: own, Responses: make([][]float64, len(d.farm.Readings[0].Speeds)), Doubts: d.farm.Doubts}
	for i, server := range d.servers {
		l.Responses[server] = append(l.Responses[server], d.latencies[i])
	}
	if d.unfitted != "" {
		l.Doubts = []string{d.unfitted}
	}
	root := own.root.Clone()
	for _, set := range l.statements(own) {
		one, err := parseChange(set, "")
		if err == nil {
			err = one.applyTo(root)
		}
		if err != nil {
			return nil, err
		}
	}
	if root.Child("policy") == nil {
		l.Doubts = append(slices.Clip(l.Doubts), NoPolicy)
	}
	l.Scenario = c.file.portable(inUsualOrder(root))
	return l, nil
}

// statements returns the changes that state all that a case takes from its log.
func (l *Logged) statements(c *Case) []string {
	lead, servers := l.Readings[0], fmt.Sprint(len(l.Servers))
	if clusters := c.System.Clusters; len(clusters) > 1 {
		var each []string
		for _, cluster := range clusters {
			name, _ := json.Marshal(cluster.Name) // a string always has an encoding
			each = append(each, fmt.Sprintf("{name: %s, count: %d, speed: %v}", name, cluster.Servers, cluster.Speed))
		}
		servers = "[" + strings.Join(each, ", ") + "]"
	}
	sets := []string{"servers=" + servers, "arrivals.users=" + usersText(c.System.Arrivals.Users)}
	for _, set := range []string{fmt.Sprint("slots=", lead.Slots), fmt.Sprint("discipline=", lead.Discipline), fmt.Sprint("busy=", lead.Busy)} {
		if sets = append(sets, set); l.Doubts == nil {
			sets = append(sets, "arrivals.trace."+set)
		}
	}
	if c.root.Child("policy") == nil && l.Policy != nil {
		sets = append(sets, "policy="+l.PolicyText())
	}
	if n := c.System.View.Dispatchers; n > 0 {
		sets = append(sets, fmt.Sprint("view.dispatchers=", n))
	}
	return sets
}

// inUsualOrder puts the servers and the policy first, as a person would.
func inUsualOrder(root *tree.Node) *tree.Node {
	ordered := &tree.Node{Kind: tree.Map}
	for _, key := range slices.Concat([]string{"version", "name", "servers", "slots", "discipline", "busy", "policy", "view"}, root.Keys) {
		ordered.Put(key, root.Child(key))
	}
	return ordered
}

// YAML returns a scenario that is in JSON, such as a result's, as a person would write it.
func YAML(scenario json.RawMessage) ([]byte, error) {
	var root yaml.Node
	if err := yaml.Unmarshal(scenario, &root); err != nil {
		return nil, err
	}
	var restyle func(n *yaml.Node)
	restyle = func(n *yaml.Node) {
		n.Style = 0
		if n.Kind == yaml.MappingNode && len(n.Content) <= 6 && !slices.ContainsFunc(n.Content, func(item *yaml.Node) bool { return item.Content != nil }) {
			n.Style = yaml.FlowStyle
		}
		for _, item := range n.Content {
			restyle(item)
		}
	}
	restyle(&root)
	return yaml.Dump(&root, yaml.WithIndent(2), yaml.WithLineWidth(-1))
}

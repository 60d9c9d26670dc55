package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Format is a balancer's access log: a pattern, and what its columns mean.
type Format struct {
	Pattern *Pattern
	// Time and Server are columns, and Latency is an expression in seconds. Each is empty if the log lacks it.
	Time, Latency, Server string
	// Ends are the columns of times that tell when a request ended.
	Ends []string
	// Held is the part of Latency that a request spent in the balancer's own queue.
	Held string
	// Served is the condition that a request reached a server.
	Served string
}

// Formats returns the names of the formats.
func Formats() []string { return []string{"nginx", "haproxy", "envoy", "alb"} }

// quoted matches a column in quotes, within which a backslash escapes.
func quoted(name string) string { return `"(?P<` + name + `>` + inQuotes + `)"` }

const inQuotes = `(?:[^"\\]|\\.)*`

// words matches columns that have no spaces in them.
func words(names ...string) string {
	return `(?P<` + strings.Join(names, `>\S+) (?P<`) + `>\S+)`
}

// NewFormat returns one of [Formats]. Only NGINX has a logFormat, and an empty one is "combined".
func NewFormat(name, logFormat string) (Format, error) {
	var f Format
	var fields []string
	switch name {
	case "nginx":
		return nginx(logFormat)
	case "haproxy":
		f = Format{Time: "time", Latency: "Ta / 1000", Held: "max(Tw, 0) / 1000", Server: "backend_server", Served: `Tc >= 0 and not (server startsWith "<")`}
		fields = []string{
			`(?P<client>\S+):(?P<client_port>\w+)`, `\[(?P<time>[^]]+)\]`, words("frontend"), `(?P<backend_server>(?P<backend>[^/\s]+)/(?P<server>\S+))`,
			`(?P<TR>-?\d+)/(?P<Tw>-?\d+)/(?P<Tc>-?\d+)/(?P<Tr>-?\d+)/\+?(?P<Ta>\d+)`, `(?P<status>-?\d+)`, `\+?(?P<bytes>\d+)`,
			words("request_cookie", "response_cookie", "termination_state"), `\S+`,
			// A line that is too long for syslog is cut, and so lacks its last quote.
			`(?P<server_queue>\d+)/(?P<backend_queue>\d+)(?: (?P<headers>\{.*\}))?(?: "(?P<request>(?P<method>[^\s"]*) ?(?P<path>[^\s"]*)[^"]*))?`,
		}
	case "envoy":
		f = Format{Time: "start_time", Latency: "duration / 1000", Server: "upstream_host", Served: "upstream_host != nil"}
		fields = []string{
			`^\[(?P<start_time>[^]]+)\]`, `"(?P<method>\S+) (?P<path>.*?) (?P<protocol>\S+)"`, `(?P<response_code>\d+)`,
			words("response_flags", "bytes_received", "bytes_sent"), `(?P<duration>\d+|-)`, `(?P<upstream_service_time>\d+|-)`,
			quoted("x_forwarded_for"), `"(?P<user_agent>.*?)"`, quoted("request_id"), quoted("authority"), quoted("upstream_host") + `(?:$| [^"])`,
		}
	case "alb":
		f = Format{
			Time: "request_creation_time", Ends: []string{"time"}, Server: "target", Served: "target != nil and target_processing_time >= 0",
			Latency: "request_processing_time + target_processing_time + max(response_processing_time, 0)",
		}
		fields = []string{
			"^" + words("type", "time", "elb", "client", "target", "request_processing_time", "target_processing_time", "response_processing_time",
				"elb_status_code", "target_status_code", "received_bytes", "sent_bytes"),
			quoted("request"), `"(?P<user_agent>.*?)"`, words("ssl_cipher", "ssl_protocol", "target_group_arn"),
			quoted("trace_id"), quoted("domain_name"), quoted("chosen_cert_arn"), words("matched_rule_priority", "request_creation_time"),
		}
	}
	var err error
	if f.Pattern, err = NewPattern(strings.Join(fields, " ")); err != nil {
		return f, err
	}
	f.Pattern.advice = "no line is a request in the default format of " + name
	return f, nil
}

const combined = `$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent"`

var (
	variable      = regexp.MustCompile(`\$(?:(\w+)|\{(\w+)\})`)
	blanks        = regexp.MustCompile(`(?:\s|\\\\t)+`)
	directive     = regexp.MustCompile(`^(?:log_format\s+\S+\s+(?:escape=\w+\s+)?)?((?:'[^']*'\s*)+);?$`)
	logFormatPart = regexp.MustCompile(`'([^']*)'\s*`)
)

// NginxEnds returns NGINX's variables for the time at which a request ended, the finest first.
func NginxEnds() []string { return []string{"msec", "time_iso8601", "time_local"} }

// nginx turns the text of a log_format into a pattern.
func nginx(logFormat string) (Format, error) {
	text := strings.TrimSpace(logFormat)
	if text == "" || text == "combined" {
		text = combined
	}
	if whole := directive.FindStringSubmatch(text); whole != nil { // pasted with its quotes
		text = logFormatPart.ReplaceAllString(whole[1], "$1")
	}
	literals := variable.Split(text, -1)
	literal := func(i int) string { return blanks.ReplaceAllLiteralString(regexp.QuoteMeta(literals[i]), `\s+`) }
	var names, lists []string
	expression := "^" + literal(0)
	for i, found := range variable.FindAllStringSubmatch(text, -1) {
		name := found[1] + found[2]
		group := "(?:"
		if !slices.Contains(names, name) {
			names, group = append(names, name), "(?P<"+name+">"
		}
		if isList(name) {
			lists = append(lists, name)
		}
		expression += group + valueOf(name, literals[i+1]) + ")" + literal(i+1)
	}
	if names == nil {
		return Format{}, errors.New("has no variable: it needs the text of the log_format in NGINX's configuration, not its name")
	}
	pattern, err := NewPattern(expression + `(?:\s|$)`)
	if err != nil {
		return Format{}, fmt.Errorf("cannot be made a pattern: %w", err)
	}
	pattern.lists, pattern.advice = lists, "no line fits the log_format, which must be the one in NGINX's configuration"
	first := func(choices ...string) string {
		for _, name := range choices {
			if slices.Contains(names, name) {
				return name
			}
		}
		return ""
	}
	f := Format{
		Pattern: pattern, Ends: NginxEnds(),
		Latency: first("request_time", "upstream_response_time"), Server: first("upstream_addr"),
	}
	f.Time = first(f.Ends...)
	if f.Server != "" {
		f.Served = `upstream_addr contains ":"` // with no live server, NGINX logs the name of the group
	} else if first("upstream_response_time") != "" {
		f.Served = "upstream_response_time != nil"
	}
	return f, nil
}

// isList reports whether a variable has an entry for each server that was tried.
func isList(name string) bool {
	rest, upstream := strings.CutPrefix(name, "upstream_")
	return upstream && slices.Contains([]string{
		"addr", "status", "response_time", "connect_time", "header_time", "queue_time", "response_length", "bytes_received", "bytes_sent",
	}, rest)
}

// valueOf returns the expression for a variable that is followed by some literal text.
func valueOf(name, next string) string {
	switch {
	case isList(name):
		return `[^\s,"]*(?:(?:, | : )[^\s,"]+)*`
	case name == "msec" || name == "request_time":
		return `\d+\.\d+` // so that a log_format with a field too few or too many fits no line
	case name == "status":
		return `\d+`
	case name == "time_local":
		return `\S+ [-+]\d{4}`
	case strings.HasPrefix(next, `"`):
		return inQuotes
	}
	return `.*?`
}

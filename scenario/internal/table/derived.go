package table

import (
	"net/netip"
	"strings"

	"github.com/tidwall/gjson"
)

// derived is a column that is a part of another.
type derived struct {
	name, from string
	cut        func(string) string
}

// requestColumns give every layout a method, a path and a protocol, and NGINX its server. Of each name, the first that can be made counts.
func requestColumns() []derived {
	return []derived{
		{"path", "path", withoutHost}, {"path", "request.uri", withoutHost}, {"path", "RequestPath", withoutHost},
		{"path", "httpRequest.requestUrl", withoutHost}, {"path", "request_uri", withoutHost}, {"path", "request", pathOf}, {"path", "uri", withoutHost},
		{"method", "request.method", strings.TrimSpace}, {"method", "request_method", strings.TrimSpace},
		{"method", "httpRequest.requestMethod", strings.TrimSpace}, {"method", "request", methodOf},
		{"protocol", "request.proto", strings.TrimSpace}, {"protocol", "request", protocolOf},
		{"upstream_server", "upstream_addr", lastServer},
	}
}

// derive adds a column, if the file has its source and nothing else of its name.
func (s *Scanner) derive(d derived) {
	if !s.Has(d.from) || d.name != d.from && s.Has(d.name) {
		return
	}
	if source, found := s.derived[d.from]; found {
		cut := d.cut
		d.from, d.cut = source.from, func(cell string) string { return cut(source.cut(cell)) }
	}
	s.derived[d.name] = d
}

// cutCells leaves in each cell of a new row the part that was selected.
func (s *Scanner) cutCells() {
	for i := range s.cuts {
		if cut := s.cuts[i].cut; cut != nil {
			s.cells[i] = cut(s.cells[i])
		}
	}
}

// lastEntry returns the end of a list such as "a, b : c".
func lastEntry(list string) string {
	for i := len(list) - 1; i > 0; i-- {
		if list[i] == ' ' && (list[i-1] == ',' || list[i-1] == ':') {
			return list[i+1:]
		}
	}
	return list
}

// lastServer returns the last of NGINX's addresses. With no live server it logs the name of the group, which has no colon.
func lastServer(list string) string {
	if last := lastEntry(list); strings.Contains(last, ":") {
		return last
	}
	return ""
}

func methodOf(request string) string {
	method, _, _ := strings.Cut(request, " ")
	return method
}

func protocolOf(request string) string {
	if at := strings.LastIndex(request, " HTTP/"); at >= 0 {
		return request[at+1:]
	}
	return ""
}

func pathOf(request string) string {
	_, target, _ := strings.Cut(request, " ")
	if at := strings.LastIndexByte(target, ' '); at >= 0 {
		target = target[:at]
	}
	return withoutHost(target)
}

func withoutHost(target string) string {
	_, rest, whole := strings.Cut(target, "://")
	if !whole || strings.HasPrefix(target, "/") {
		return target
	}
	if at := strings.IndexAny(rest, "/?"); at >= 0 {
		return "/" + strings.TrimPrefix(rest[at:], "/")
	}
	return "/"
}

func beforeSlash(text string) string {
	before, _, _ := strings.Cut(text, "/")
	return before
}

func afterSlash(text string) string {
	_, after, _ := strings.Cut(text, "/")
	return after
}

// inBraces returns the headers that HAProxy captured, which come before the request and have no quotes.
func inBraces(captures string) string {
	headers, _, _ := strings.Cut(captures, `"`)
	return strings.TrimSpace(headers)
}

// afterBraces returns HAProxy's request. A line that was too long for syslog lacks its last quote.
func afterBraces(captures string) string {
	_, rest, _ := strings.Cut(captures, `"`)
	request, _, _ := strings.Cut(rest, `"`)
	return request
}

// lastAddress finds the server among fields in quotes: the last address with a port, or else the last name with one.
func lastAddress(fields string) string {
	fields = strings.Trim(fields, `"`)
	if !strings.Contains(fields, `" "`) {
		return fields
	}
	var address, name string
	for field := range strings.SplitSeq(fields, `" "`) {
		if _, err := netip.ParseAddrPort(field); err == nil {
			address = field
		}
		if host, port, _ := strings.Cut(field, ":"); host != "" && integer(port) == len(port) {
			name = field
		}
	}
	if address != "" {
		return address
	}
	return name
}

// lastTry returns the address in the last of Kong's tries.
func lastTry(tries string) string {
	all := gjson.Parse(tries).Array()
	if len(all) == 0 || !all[len(all)-1].Get("ip").Exists() {
		return ""
	}
	return all[len(all)-1].Get("ip").String() + ":" + all[len(all)-1].Get("port").String()
}

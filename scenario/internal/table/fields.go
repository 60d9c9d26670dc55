package table

import (
	"slices"
	"strings"
)

// spanOf returns the shape that a field of a template has by its name, if any.
// Shapes tell layouts apart, and make a log_format with a field too few or too many fit no line.
func spanOf(name string) func(string) int {
	switch name {
	case "msec":
		return decimalOf(9, 11)
	case "request_time":
		return decimalOf(1, 8)
	case "status", "response_code", "request_length", "RequestCount", "Duration", "D", "TR", "Tw", "Tc", "Tr", "Ta", "Tt", "server_queue", "backend_queue":
		return integer
	case "duration", "upstream_service_time", "request_processing_time", "response_processing_time":
		return figure
	case "time_local", "StartUTC":
		return localTime
	case "start_time", "timestamp", "request_creation_time", "time_iso8601":
		return isoTime
	case "client_port":
		return func(text string) int { return run(text, func(c byte) bool { return c > ' ' && c != ':' }) }
	case "upstream_hosts":
		return quotedFields
	case "captures":
		return func(text string) int { return len(text) }
	case "upstream_addr":
		return listOf(address)
	case "upstream_response_time":
		return listOf(secondsOrNone)
	}
	if isList(name) {
		return listOf(func(text string) int { return run(text, inFigure) })
	}
	return nil
}

// isList reports whether one of NGINX's variables has an entry for each server that was tried.
func isList(name string) bool {
	rest, upstream := strings.CutPrefix(name, "upstream_")
	return upstream && slices.Contains([]string{
		"addr", "status", "response_time", "connect_time", "header_time", "queue_time", "response_length", "bytes_received", "bytes_sent",
	}, rest)
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func inFigure(c byte) bool { return isDigit(c) || c == '.' || c == '-' }

// run returns the number of bytes of a kind at the start of a text.
func run(text string, ofKind func(byte) bool) (n int) {
	for n < len(text) && ofKind(text[n]) {
		n++
	}
	return n
}

func figure(text string) int {
	if n := run(text, inFigure); n > 0 {
		return n
	}
	return -1
}

func integer(text string) int {
	sign := min(1, run(text, func(c byte) bool { return c == '-' || c == '+' }))
	if n := run(text[sign:], isDigit); n > 0 {
		return sign + n
	}
	return -1
}

// decimalOf is the shape of a number with a point, and with so many digits before it.
func decimalOf(least, most int) func(string) int {
	return func(text string) int {
		n := run(text, isDigit)
		if n < least || n > most || !strings.HasPrefix(text[n:], ".") {
			return -1
		}
		return n + 1 + run(text[n+1:], isDigit)
	}
}

// secondsOrNone is a number with a point, a dash or nothing, and so no status or count of bytes.
func secondsOrNone(text string) int {
	n := run(text, inFigure)
	if n > 0 && text[:n] != "-" && !strings.Contains(text[:n], ".") {
		return -1
	}
	return n
}

// userName may have spaces. A dash before one shows that it has swallowed other fields, behind a collector's prefix.
func userName(text string) int {
	name, _, found := strings.Cut(text, " [")
	if !found || strings.Contains(name, "- ") {
		return -1
	}
	return len(name)
}

func localTime(text string) int {
	const length = len("18/Mar/2025:09:00:00 +0000")
	if len(text) < length || text[2] != '/' || text[20] != ' ' {
		return -1
	}
	return length
}

func isoTime(text string) int {
	if len(text) < len("2025-03-18T09:00:00") || text[4] != '-' || text[10] != 'T' {
		return -1
	}
	return run(text, func(c byte) bool { return inFigure(c) || c == ':' || c == 'T' || c == 'Z' || c == '+' })
}

// inQuotes runs to the first quote that no backslash escapes.
func inQuotes(text string) int {
	for n := 0; n < len(text); n++ {
		switch text[n] {
		case '"':
			return n
		case '\\':
			n++
		}
	}
	return -1
}

// quotedFields is one field in quotes, or several.
func quotedFields(text string) int {
	end := -1
	for strings.HasPrefix(text[end+1:], `"`) {
		n := inQuotes(text[end+2:])
		if n < 0 {
			break
		}
		if end += n + 3; end == len(text) {
			break
		}
	}
	return end
}

// address is a server's, or the name of a group. A number is neither.
func address(text string) int {
	n := run(text, func(c byte) bool { return c > ' ' && c != ',' && c != '"' && c != ']' && c != '|' && c != ';' })
	if strings.HasPrefix(text, "[") && strings.HasPrefix(text[n:], "]:") { // IPv6
		return n + 2 + run(text[n+2:], isDigit)
	}
	if n > 0 && isDigit(text[0]) && run(text, inFigure) == n {
		return -1
	}
	return n
}

// listOf is the shape of entries that are parted by ", " or " : ".
func listOf(entry func(string) int) func(string) int {
	return func(text string) (end int) {
		for {
			n := entry(text[end:])
			if n < 0 {
				return -1
			}
			switch end += n; {
			case strings.HasPrefix(text[end:], ", ") && entry(text[end+2:]) > 0:
				end += 2
			case strings.HasPrefix(text[end:], " : ") && entry(text[end+3:]) > 0:
				end += 3
			default:
				return end
			}
		}
	}
}

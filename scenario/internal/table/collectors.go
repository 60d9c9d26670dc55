package table

import (
	"strconv"
	"strings"

	"github.com/tidwall/gjson"
)

// mostWrappings bounds the words and the objects that collectors put round a line.
const mostWrappings = 24

// unwrapper finds a log's own lines in those of collectors. Most of these, such as syslog
// and kubectl, put words in front. Docker puts the line in an object. It and CRI cut long lines into parts.
type unwrapper struct {
	newlines bool              // Docker's whole lines end in one, as they do unless the file was rewritten
	parts    map[string]string // of the unfinished lines, by stream and depth
}

// finding is what became of a line.
type finding int

const (
	misfit finding = iota
	fit
	unfinished
)

// find takes the wrappings off a line until it fits. It returns the line as far as it is decoded.
func (u *unwrapper) find(line string, fits func(string) bool) (string, finding) {
	line = outOfCell(strings.TrimSuffix(line, "\r"))
	rest := line
	for depth := range mostWrappings {
		text := strings.TrimSpace(strings.TrimPrefix(rest, "\ufeff")) // RFC 5424 allows the mark
		if fits(text) {
			return text, fit
		}
		stream, part, whole := u.open(text, rest)
		if stream == "" {
			at := strings.IndexAny(text, " \t")
			if at < 0 || text[0] == '{' {
				break
			}
			rest = rest[strings.Index(rest, text[:at])+at+1:]
			continue
		}
		if len(u.parts) > 0 || !whole {
			key := stream + strconv.Itoa(depth)
			part = u.parts[key] + part
			delete(u.parts, key)
			if !whole && len(part) < window {
				u.parts[key] = part
				return "", unfinished
			}
		}
		line, rest = part, part
	}
	if plain := strings.ReplaceAll(line, "\u00a0", " "); plain != line { // as when pasted from a web page
		return u.find(plain, fits)
	}
	return strings.TrimSpace(line), misfit
}

// outOfCell undoes a spreadsheet's saving of a line as one cell: in quotes, with its own quotes doubled.
func outOfCell(line string) string {
	if len(line) < 2 || line[0] != '"' || line[len(line)-1] != '"' {
		return line
	}
	cell := line[1 : len(line)-1]
	if pairs := strings.Count(cell, `""`); pairs == 0 || strings.Count(cell, `"`) != 2*pairs {
		return line
	}
	return strings.ReplaceAll(cell, `""`, `"`)
}

// open returns what Docker or CRI has wrapped, or no stream. A part's blanks count, so rest is text with its own.
func (u *unwrapper) open(text, rest string) (stream, part string, whole bool) {
	if strings.HasPrefix(text, "{") {
		log := gjson.Get(text, "log")
		if log.Type != gjson.String {
			return "", "", false
		}
		stream = "stdout"
		if gjson.Get(text, "stream").Str == "stderr" {
			stream = "stderr"
		}
		return stream, log.Str, !u.newlines || strings.HasSuffix(log.Str, "\n")
	}
	stream, rest, _ = strings.Cut(rest, " ")
	tag, part, _ := strings.Cut(rest, " ")
	if stream != "stdout" && stream != "stderr" || tag != "F" && tag != "P" {
		return "", "", false
	}
	return stream, part, tag == "F"
}

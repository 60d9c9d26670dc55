package tree

import (
	"regexp"
	"strings"
)

const (
	inQuotes   = `"(?:[^"\\]|\\.)*"|'(?:[^']|'')*'`
	untilValue = `\A *(?:-+ +)*(?:[^#:{\[\n]+:[ \t]+)?(?:&\S+ +)?` // a line's dashes, key and anchor
)

var (
	flowStart  = regexp.MustCompile(untilValue + `[{\["']`)
	blockStart = regexp.MustCompile(untilValue + `[|>].*\n+( *)`)
	flowKey    = regexp.MustCompile(`\A[\pL\w.<-]+ *:`)
	flowToken  = regexp.MustCompile(`\A(?:\s+|#.*|&[\w-]+|` + inQuotes + `|[^\s,:{}\[\]](?:[ \t]*[^\s,#{}\[\]]#*)*|.)`)
	unreadable = regexp.MustCompile(`[\x7f-\x9f\x{2028}\x{2029}]`)
)

// mend turns what people take for YAML into YAML, and keeps every line where it is:
// {d:2} gets its space, and {cost: x > 5 ? 1 : 0} its quotes.
func mend(text string) string {
	var out strings.Builder
	for text = unreadable.ReplaceAllString(text, " "); text != ""; {
		if block := blockStart.FindStringSubmatch(text); block != nil {
			text = copyLine(&out, text)
			for strings.HasPrefix(text, "\n") || block[1] != "" && strings.HasPrefix(text, block[1]) {
				text = copyLine(&out, text)
			}
			continue
		}
		if start := len(flowStart.FindString(text)) - 1; start >= 0 {
			out.WriteString(text[:start])
			text = mendFlow(&out, text[start:])
		}
		if strings.HasPrefix(text, "#") {
			out.WriteByte(' ')
		}
		text = copyLine(&out, text)
	}
	return out.String()
}

func copyLine(out *strings.Builder, text string) (rest string) {
	line, rest, _ := strings.Cut(text, "\n")
	out.WriteString(line + "\n")
	return rest
}

// mendFlow writes the value in brackets or quotes with which text begins.
func mendFlow(out *strings.Builder, text string) (rest string) {
	var open []byte // the brackets
	atKey := false
	for text != "" {
		token := flowToken.FindString(text)
		mended := token
		switch first := token[0]; {
		case first == '{' || first == '[':
			open, atKey = append(open, first), first == '{'
		case first == '}' || first == ']':
			open = open[:len(open)-1]
		case first == ',':
			atKey = open[len(open)-1] == '{'
		case strings.TrimSpace(token) == "" && strings.Contains(token, "\n"):
			mended += "                " // YAML wants further lines to be deeper than their key
		case first == '#':
			mended = " " + token
		case atKey && flowKey.MatchString(token):
			token = flowKey.FindString(token)
			mended, atKey = token+" ", false
		case first == ':':
			atKey = false
		case !atKey && first != '"' && first != '\'' && (strings.Contains(token, "?") || strings.Contains(token, ": ")):
			mended = "'" + strings.ReplaceAll(token, "'", "''") + "'"
		}
		out.WriteString(mended)
		if text = text[len(token):]; len(open) == 0 {
			break
		}
	}
	return text
}

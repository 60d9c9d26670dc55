package formula

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var stringLiteral = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`)

// token matches a string, a name in backquotes, a number, or a name with any dots and hyphens.
var token = regexp.MustCompile(stringLiteral.String() + "|`[^`]*`" + `|\d[\d_.]*(?:[eE][-+]?\d+)?|[\pL_@][\pL\d_]*(?:[-.][\pL\d_@]+)*`)

// aliases has the columns whose names the parser would take apart, by the word that stands for each.
type aliases map[string]string

func (a aliases) column(word string) string {
	if name, found := a[word]; found {
		return name
	}
	return word
}

// restore puts the columns' names back into a message.
func (a aliases) restore(message string) string {
	for word, name := range a {
		message = strings.ReplaceAll(message, word, name)
	}
	return message
}

// withAliases replaces names such as time-taken, data.value and `cs(Host)` by plain words.
func withAliases(text string, has func(string) bool) (string, aliases) {
	var out strings.Builder
	names, words := aliases{}, map[string]string{}
	for {
		at := token.FindStringIndex(text)
		if at == nil {
			return out.String() + text, names
		}
		out.WriteString(text[:at[0]])
		word, name := text[at[0]:at[1]], ""
		switch first := word[0]; {
		case first == '`':
			name = strings.Trim(word, "`")
		case first != '"' && first != '\'' && (first < '0' || first > '9'):
			word = leadingName(word, has)
			if strings.ContainsAny(word, "-.@") {
				name = word
			}
		}
		text = text[at[0]+len(word):]
		if name != "" {
			if words[name] == "" {
				words[name] = "__column" + strconv.Itoa(len(words)) + "_"
				names[words[name]] = name
			}
			word = words[name]
		}
		out.WriteString(word)
	}
}

// leadingName returns the name at the start of words joined by hyphens. Between columns
// and numbers, a hyphen is a minus.
func leadingName(word string, has func(string) bool) string {
	parts := strings.Split(word, "-")
	unknown := func(part string) bool { return (part[0] < '0' || part[0] > '9') && !has(part) }
	if len(parts) == 1 || !slices.ContainsFunc(parts, unknown) {
		return parts[0]
	}
	const mostParts = 10
	for n := min(len(parts), mostParts); n > 1; n-- {
		if name := strings.Join(parts[:n], "-"); has(name) {
			return name
		}
	}
	return parts[0]
}

package pool

import (
	"fmt"
	"strconv"
	"strings"
)

// explain returns the error that names an overloaded set and the classes that load it.
func (s search) explain(set Spans) error {
	counts := set.countIn(s.clusters)
	var classes []string
	for i, c := range s.Classes {
		if s.confined(c, set, counts) > 0 {
			classes = append(classes, fmt.Sprintf("class%d", i+1))
		}
	}
	return fmt.Errorf("the jobs of %s that can use only %s bring %.4g times the work that those can do",
		abridged(classes), s.inWords(set, counts), s.load(set))
}

// inWords names a set by its clusters if it splits none, and else by number.
func (s search) inWords(set Spans, counts []int) string {
	var clusters []string
	for i, c := range s.Clusters {
		if counts[i] == c.Servers {
			clusters = append(clusters, clusterName(i))
		} else if counts[i] > 0 {
			return "the servers numbered " + abridged(numbers(set))
		}
	}
	if len(clusters) == len(s.Clusters) {
		return "the pool's servers"
	}
	return "the servers of " + abridged(clusters)
}

// numbers writes each span, counting servers from 1.
func numbers(set Spans) (texts []string) {
	for _, span := range set {
		text := strconv.Itoa(span.First + 1)
		if span.size() > 1 {
			text += "-" + strconv.Itoa(span.End)
		}
		texts = append(texts, text)
	}
	return texts
}

func abridged(items []string) string {
	const longest, shown = 12, 10
	if len(items) <= longest {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
}

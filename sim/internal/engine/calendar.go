package engine

import (
	"math"

	"github.com/lbsim/lbsim/internal/huge"
)

// calendar is the event heap: the next event of each server, earliest first.
//
// It is a tournament, with a leaf for each server and the earlier child in every
// other node. In an ordinary heap each comparison decides which node to load
// next and whether to stop. Here the path from a leaf is known beforehand, so the
// loads overlap and the comparisons need no branch, and any event can be moved or
// cancelled with no table of positions. Times are not negative, so they are
// compared as integers.
type calendar struct {
	nodes []booking // nodes[1] is the root; the leaves are the second half
}

type booking struct {
	at  uint64
	tag uint64 // the server, unless the engine gives its own
}

func newCalendar(servers int) calendar {
	nodes := huge.Make[booking](2*servers, 2*servers)
	for i := range nodes {
		nodes[i].at = math.Float64bits(math.Inf(1))
	}
	return calendar{nodes}
}

// first returns the earliest event; its time is +Inf if there is none.
func (c *calendar) first() (tag int, at float64) {
	root := c.nodes[1]
	return int(root.tag), math.Float64frombits(root.at)
}

// at returns the time of a server's event.
func (c *calendar) at(server int) float64 {
	return math.Float64frombits(c.nodes[len(c.nodes)/2+server].at)
}

// set books a server's event, in place of any that it had. +Inf books none.
func (c *calendar) set(server int, when float64) { c.setTagged(server, when, server) }

func (c *calendar) setTagged(server int, when float64, tag int) {
	nodes := c.nodes
	at, winner := math.Float64bits(when), uint64(tag)
	for i := uint(len(nodes)/2 + server); i > 1; i >>= 1 {
		if nodes[i] == (booking{at, winner}) {
			return // nothing above changes either
		}
		nodes[i] = booking{at, winner}
		rival := nodes[i^1]
		if rival.at < at {
			at, winner = rival.at, rival.tag
		}
	}
	nodes[1] = booking{at, winner}
}

// A farm of lookAheadFrom servers outgrows the processor's caches, and each event
// then waits for memory several times in a row. Every lookAheadEvery events, an
// engine reads what the next ones will need, so that those waits overlap.
const (
	lookAheadFrom  = 1 << 14
	lookAheadEvery = 32
)

// soon appends the tags of most events before a time that is near: those that are
// first among their 256th of the servers.
func (c *calendar) soon(tags []int, before float64) []int {
	for _, node := range c.nodes[256:512] {
		if node.at < math.Float64bits(before) {
			tags = append(tags, int(node.tag))
		}
	}
	return tags
}

// touch reads the part of a server's path that is least likely to be in the cache.
func (c *calendar) touch(server int32) uint64 {
	i := len(c.nodes)/2 + int(server)
	return c.nodes[i].at + c.nodes[i>>1].at + c.nodes[i>>2].at + c.nodes[i>>3].at
}

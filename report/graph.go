package report

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/lists"
	"github.com/lbsim/lbsim/internal/present"
	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// graph is the calls between services, drawn with the callers above.
type graph struct {
	Width, Height float64
	Nodes         []node
	Edges         []edge
}

type node struct {
	X, Y            float64 // of the middle of its top
	Name, Load, P99 string
	Bottleneck      bool
}

type edge struct {
	From, To node
	Label    string
}

// The room of a node, in the graph's units, and the most that are drawn.
const (
	nodeWidth, nodeHeight = 150.0, 120.0
	mostNodes             = 60
)

// farm is what a graph needs of a scenario, or of one of its services.
type farm struct {
	Calls []struct {
		To     string
		Fanout json.RawMessage
	}
	Services map[string]farm
}

// addGraph draws the services of a lone case.
func (p *page) addGraph(res *result.Result) {
	var top farm
	if json.Unmarshal(res.Scenario, &top) != nil || top.Services == nil || len(res.Cases()) > 1 {
		return
	}
	if len(top.Services) > mostNodes {
		p.leaveOut("The graph of calls, which would have over %d services.", mostNodes)
		return
	}
	farms := top.Services
	farms[result.All] = top
	g, nodes, layers := new(graph), map[string]node{}, layersOf(farms)
	for _, layer := range layers {
		g.Width = max(g.Width, float64(len(layer))*nodeWidth)
	}
	for depth, layer := range layers {
		for i, name := range layer {
			n := newNode(res, name)
			n.X, n.Y = (float64(i)+0.5)*g.Width/float64(len(layer)), float64(depth)*nodeHeight+2
			nodes[name], g.Nodes, g.Height = n, append(g.Nodes, n), n.Y+nodeHeight/2+8
		}
	}
	for _, name := range slices.Concat(layers...) {
		for _, call := range farms[name].Calls {
			e := edge{From: nodes[name], To: nodes[call.To]}
			if fanout, _ := strconv.Atoi(string(call.Fanout)); fanout > 1 {
				e.Label = "×" + strconv.Itoa(fanout)
			}
			if call.To != "" {
				g.Edges = append(g.Edges, e)
			}
		}
	}
	p.Graph = g
}

// layersOf puts each farm one below the lowest that calls it.
func layersOf(farms map[string]farm) (layers [][]string) {
	depths, names := map[string]int{}, slices.Sorted(maps.Keys(farms))
	for range farms {
		for _, name := range names {
			for _, call := range farms[name].Calls {
				depths[call.To] = max(depths[call.To], depths[name]+1)
			}
		}
	}
	for _, name := range names {
		layers = lists.Extend(layers, depths[name]+1)
		layers[depths[name]] = append(layers[depths[name]], name)
	}
	return layers
}

func newNode(res *result.Result, group string) node {
	n := node{Name: visible.Text(present.ServiceName(group)), Bottleneck: len(res.Effort) > 0 && res.Effort[0].Bottleneck == group}
	for _, row := range slices.Backward(res.Rows) { // so that a simulation has the last word
		switch row.Key {
		case result.Key{Metric: result.Utilization, Group: group}:
			n.Load = words.Percent(row.Value) + " in use"
		case result.Key{Metric: result.ResponseP99, Group: group}:
			n.P99 = "p99 " + words.WithUnit(words.Digits(row.Value, 3), res.TimeUnit)
		}
	}
	return n
}

// Bottom is where the edge leaves its caller.
func (e edge) Bottom() float64 { return e.From.Y + nodeHeight/2 + 4 }

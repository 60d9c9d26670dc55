package main

import (
	"container/heap"
	"math/rand/v2"
)

// action is something that happens at a time: a departure from a server, or an arrival.
type action struct {
	time    float64
	arrival bool
	server  int
}

type agenda []*action

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, j int) bool { return a[i].time < a[j].time }
func (a agenda) Swap(i, j int)      { a[i], a[j] = a[j], a[i] }
func (a *agenda) Push(x any)        { *a = append(*a, x.(*action)) }

func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}

// plain is the textbook simulator on the standard library. It returns the mean queue.
func plain(servers int, until float64) float64 {
	random, lengths, pending := rand.New(rand.NewPCG(7, 7)), make([]int, servers), &agenda{{arrival: true}}
	serve := func(server int, now float64) {
		heap.Push(pending, &action{time: now + random.ExpFloat64(), server: server})
	}
	area := 0.0 // each job adds the time from its arrival to the end, and takes back that from its departure
	for {
		next := heap.Pop(pending).(*action)
		switch {
		case next.time >= until:
			return area / until / float64(servers)
		case next.arrival:
			area += until - next.time
			heap.Push(pending, &action{time: next.time + random.ExpFloat64()/(load*float64(servers)), arrival: true})
			chosen := random.IntN(servers)
			if rival := random.IntN(servers); lengths[rival] < lengths[chosen] {
				chosen = rival
			}
			if lengths[chosen]++; lengths[chosen] == 1 {
				serve(chosen, next.time)
			}
		default:
			area -= until - next.time
			if lengths[next.server]--; lengths[next.server] > 0 {
				serve(next.server, next.time)
			}
		}
	}
}

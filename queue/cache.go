package queue

import "github.com/lbsim/lbsim/internal/lists"

// Caches has the last distinct keys that each server of a farm has seen, in one hash table.
type Caches struct {
	most    int32
	servers []cache
	entries lists.Arena[cached]
	buckets []int32
}

type cache struct{ newest, oldest, size int32 }

type cached struct {
	server, key  int32
	newer, older int32
	next         int32 // in its bucket
}

// NewCaches returns empty ones, each with room for some keys.
func NewCaches(servers, keys int) *Caches {
	return &Caches{most: int32(keys), servers: make([]cache, servers), buckets: make([]int32, 64)}
}

func (c *Caches) bucket(server, key int32) *int32 {
	const golden = 0x9e3779b97f4a7c15
	return &c.buckets[(uint64(server)<<32|uint64(key))*golden>>32&uint64(len(c.buckets)-1)]
}

// See has a server see a key, and reports whether it remembered that.
func (c *Caches) See(server int, key int32) (hit bool) {
	own, id := &c.servers[server], *c.bucket(int32(server), key)
	for id != 0 && (c.entries.Items[id].key != key || int(c.entries.Items[id].server) != server) {
		id = c.entries.Items[id].next
	}
	if hit = id != 0; hit {
		c.remove(id)
	} else if own.size == c.most {
		c.remove(own.oldest)
	}
	id = c.entries.Put(cached{server: int32(server), key: key, older: own.newest})
	c.entries.Items[own.newest].newer, own.newest = id, id
	if own.size++; own.size == 1 {
		own.oldest = id
	}
	c.file(id)
	if c.entries.InUse() > len(c.buckets) {
		c.grow()
	}
	return hit
}

// Forget empties a server's cache.
func (c *Caches) Forget(server int) {
	for own := &c.servers[server]; own.size > 0; {
		c.remove(own.oldest)
	}
}

func (c *Caches) file(id int32) {
	e := &c.entries.Items[id]
	first := c.bucket(e.server, e.key)
	e.next, *first = *first, id
}

func (c *Caches) remove(id int32) {
	e := c.entries.Items[id]
	link := c.bucket(e.server, e.key)
	for *link != id {
		link = &c.entries.Items[*link].next
	}
	*link = e.next
	own := &c.servers[e.server]
	c.entries.Items[e.newer].older, c.entries.Items[e.older].newer = e.older, e.newer // number 0 absorbs writes
	if id == own.newest {
		own.newest = e.older
	}
	if id == own.oldest {
		own.oldest = e.newer
	}
	own.size--
	c.entries.Release(id)
}

func (c *Caches) grow() {
	c.buckets = make([]int32, 4*len(c.buckets))
	for _, own := range c.servers {
		for id := own.newest; id != 0; id = c.entries.Items[id].older {
			c.file(id)
		}
	}
}

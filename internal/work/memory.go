package work

import (
	"fmt"
	"runtime/metrics"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/shirou/gopsutil/v4/mem"
)

// memory tracks the growth of the heap since the run began.
type memory struct {
	limit, base int64
	ask         sync.Once
	// staleUntil is the last cycle of the collector that may have counted the data of an engine that was stopped.
	staleUntil atomic.Int64
}

// Reserve returns a Stop unless so many more bytes fit in the limit.
func (b Budget) Reserve(bytes int64) error {
	m := &b.memory
	m.ask.Do(func() {
		if m.limit == 0 {
			m.limit = available() / 4 * 3
		}
	})
	if heapBytes()-m.base+bytes <= m.limit {
		return nil
	}
	// A tenth must be free of live data, or every call from here on would collect again.
	if m.liveGrowth(bytes)+bytes <= m.limit/10*9 {
		return nil
	}
	m.staleUntil.Store(gcCycles() + 1)
	return Stopf(Memory, "the memory limit of %s was reached", size(m.limit))
}

// Collector is a program's permission to run its garbage collector. The library never does so unasked.
type Collector struct {
	Collect func() // collects all garbage
	Release func() // also hands the free memory back to the system
}

var collector *Collector

// UseCollector lets the engines collect garbage when they know that it pays. It is for a main
// function, before any work.
func UseCollector(c *Collector) { collector = c }

// liveGrowth gives the growth of the heap without its garbage, before so many more bytes are taken.
// Without a Collector it is what the host's last collection found, so a limit is noticed up to two
// cycles late. But garbage counts if the system has no room to wait for those.
func (m *memory) liveGrowth(more int64) int64 {
	switch {
	case collector != nil:
		collector.Collect()
		return heapBytes() - m.base
	case heapBytes()+more > largestHeap()/10*9:
		return heapBytes() - m.base
	case gcCycles() <= m.staleUntil.Load(): // the next engine must not pay for the last one's data
		return 0
	}
	return max(0, LiveBytes()-m.base)
}

// Collect hands the memory of garbage back to the system, if there is a Collector and the garbage is
// known to be so much that it matters.
func Collect(garbage int64) {
	if collector != nil && garbage >= 2<<20 {
		collector.Release()
	}
}

func size(bytes int64) string {
	if bytes >= 1<<30 {
		return fmt.Sprintf("%.1f GiB", float64(bytes)/(1<<30))
	}
	return fmt.Sprintf("%.4g MiB", float64(bytes)/(1<<20))
}

func gcCycles() int64 { return metric("/gc/cycles/total:gc-cycles") }

// LiveBytes is the size of the data that the last collection found in use.
func LiveBytes() int64 { return metric("/gc/heap/live:bytes") }

func heapBytes() int64 { return memoryClass("heap/objects") }

func memoryClass(name string) int64 { return metric("/memory/classes/" + name + ":bytes") }

func metric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// available gives the bytes that can be had without swapping, within the limits on the process.
var available = sync.OnceValue(func() int64 {
	free := int64(4 << 30) // where the system does not say
	if stat, err := mem.VirtualMemory(); err == nil {
		free = int64(stat.Available)
	}
	if strconv.IntSize == 32 {
		free = min(free, 3<<29)
	}
	return min(free, processLimits().least()-heapBytes())
})

// largestHeap is the size to which the heap can grow without swapping.
var largestHeap = sync.OnceValue(func() int64 { return available() + heapBytes() })

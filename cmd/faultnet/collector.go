package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"sync"

	"faultnet/internal/work"
)

// steerCollector puts the garbage collector at the engines' service, and makes it keep well below
// any limit that the system has set. The library leaves both to the program that owns the process.
func steerCollector() {
	work.UseCollector(&work.Collector{Collect: runtime.GC, Release: debug.FreeOSMemory})
	if limit := work.WatchMemory(abort); limit < math.MaxInt64 {
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), limit/10*7))
	}
	usualPace.use()
	afterEachCollection(adjustPace)
}

// pace says how far the heap may grow between two collections: by a percentage of the live data, or by a headroom
// if that is more. The runtime knows only the first, and so collects a small heap all the time.
type pace struct{ percent, headroom int64 }

var (
	usualPace = pace{100, 48 << 20}
	// Nearly all that the reading of a model allocates stays in use.
	readingPace = pace{300, usualPace.headroom}
	// For work that solves thousands of small nets, as the report and the FMEA do.
	manyNetsPace = pace{100, 128 << 20}
)

var pacer struct {
	sync.Mutex
	pace
}

// use sets the pace until restore is called.
func (p pace) use() (restore func()) {
	pacer.Lock()
	before := pacer.pace
	pacer.pace = p
	pacer.Unlock()
	adjustPace()
	return func() { before.use() }
}

// adjustPace turns the pace into a percentage of the data that is now live. A user's own GOGC stands.
func adjustPace() {
	const smallestHeap = 4 << 20 // the runtime takes the percentage of no less
	if os.Getenv("GOGC") != "" {
		return
	}
	pacer.Lock()
	defer pacer.Unlock()
	debug.SetGCPercent(int(max(pacer.percent, 100*pacer.headroom/max(work.LiveBytes(), smallestHeap))))
}

func afterEachCollection(do func()) {
	runtime.AddCleanup(new(*int), func(struct{}) {
		do()
		afterEachCollection(do)
	}, struct{}{})
}

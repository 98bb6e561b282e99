package solve

import (
	"context"
	"errors"

	"faultnet/internal/planner"
	"faultnet/netfile"
	"faultnet/petri"
	"faultnet/solve/internal/solvable"
)

// Tool is another program that solves nets.
type Tool struct {
	// Format is the name of the tool's export format, such as "pipe2". It tells the tool's limits.
	Format string
	// Write writes a net in that format.
	Write func(*petri.Net, netfile.Options) (*netfile.Export, error)
}

// Solvable reduces a net to the smallest ones from which the tool can compute a measure. Where there
// are none, the error gives the cause and wraps netfile.ErrInexpressible.
func (tool Tool) Solvable(ctx context.Context, net *petri.Net, m petri.Measure, settings Settings) (*netfile.Solvable, error) {
	r, err := newRun(ctx, net, []petri.Measure{m}, settings)
	if err != nil {
		return nil, err
	}
	trap := r.findTraps()
	caveats, err := r.caveats(m)
	if err := errors.Join(trap, err); err != nil {
		return nil, err
	}
	return solvable.Make(solvable.Request{
		Format: tool.Format, Write: tool.Write, Source: net, Asked: m, Measure: r.folded(r.measures)[0],
		Caveats: append(caveats, r.added[0]...), Cone: r.coneOf,
	})
}

// coneOf makes a task of the part of the simple net that a measure depends on.
func (r *run) coneOf(m petri.Measure) planner.Task {
	m.Expr = r.simple.Fold(m.Expr)
	cone := r.simple.OfMeasure(m)
	part := r.simple.Extract(cone)
	t := r.task(part.Net, DefaultPrecision)
	t.Measures = []petri.Measure{part.Measure(m)}
	if r.needsLatch(m, cone) {
		return latched(t)
	}
	return t
}

package safety

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"faultnet"
	"faultnet/faulttree"
	"faultnet/internal/draw"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// TreePicture is a fault tree with the symbols of IEC 61025, split into pages by transfer symbols.
type TreePicture struct {
	// Result is the model's own probability of the top event. The picture says where the tree gives another.
	Result solve.Result

	tree *draw.Tree
}

// TreePage is one page of a picture. It is 760 pixels wide, and at most as high as suits A4.
type TreePage struct {
	ID, Title string
	SVG       []byte // an svg element with that ID, for use inside an HTML page
}

// Pages gives the pages, which link to each other. All their identifiers start with the prefix, which tells them
// from those of other trees in the same document.
func (p *TreePicture) Pages(prefix string) (pages []TreePage) {
	for _, page := range p.tree.Pages(prefix) {
		pages = append(pages, TreePage{ID: page.ID, Title: page.Title, SVG: page.SVG()})
	}
	return pages
}

// SVG gives a file with all pages, on A4 sheets one below the other.
func (p *TreePicture) SVG() []byte { return draw.Sheets(p.tree.Pages("tree")) }

// Notes gives what the picture says about its probabilities.
func (p *TreePicture) Notes() []string { return slices.Concat(p.tree.Summary, p.tree.Notes) }

const (
	// treePrecision suffices for the three digits of a figure in a picture.
	treePrecision = 1e-3
	// comparisonTime limits the time for solving the model beside its tree.
	comparisonTime = 10 * time.Second
	// cutSetsDrawn is the most cut sets in a tree that is made of them.
	cutSetsDrawn = 100
	// caveatsDrawn is the most caveats that the notes of a picture spell out.
	caveatsDrawn = 8
)

// FaultTree draws the fault tree of a measure such as [Failure] gives, or of one of the kind At or Steady.
//
// A tree from a file is drawn as it is. Any other model gives the static tree of its net or, if there is none,
// the tree of its minimal cut sets. An event whose rate is missing has no figure.
func FaultTree(ctx context.Context, model *faultnet.Model, failure petri.Measure, settings solve.Settings) (*TreePicture, error) {
	if !isProbability(failure) {
		return nil, fmt.Errorf("a fault tree shows probabilities, so it needs a measure such as within(Failed, 10h), not %s",
			failure.Name)
	}
	missing := model.MissingRates()
	model = withUnsetAtZero(model)
	s, err := sharedSubject(ctx, model, settings)
	if err != nil {
		return nil, err
	}
	if model.Kind == string(faulttree.IMCA) {
		return nil, inapplicable(model.Files[0] + ": a Markov automaton names no causes, so it has no fault tree")
	}
	d := &treeDrafter{subject: s, failure: failure, isFile: model.Tree != nil && model.Kind != string(faulttree.StateEvent)}
	if !d.isFile {
		if err := d.solveModel(ctx); err != nil {
			return nil, err
		}
	}
	settings.Precision, settings.Progress = treePrecision, nil
	d.tree, d.results, err = faulttree.Sketch(ctx, model.Tree, model.Net, failure, missing, settings)
	if errors.Is(err, errors.ErrUnsupported) {
		err = d.fromCutSets(ctx, err)
	} else if err == nil {
		err = d.fromSketch()
	}
	if err != nil {
		return nil, err
	}
	d.finish()
	return &d.TreePicture, nil
}

// withUnsetAtZero lets the causes whose parameters have no value never occur, like those whose rates are missing.
func withUnsetAtZero(model *faultnet.Model) *faultnet.Model {
	zeros := map[int]float64{}
	for i, p := range model.Net.Parameters {
		if p.Value == nil {
			zeros[i] = 0
		}
	}
	if len(zeros) == 0 {
		return model
	}
	changed := *model
	changed.Net = whatif.With(model.Net, zeros)
	return &changed
}

type treeDrafter struct {
	*subject
	TreePicture
	failure petri.Measure
	isFile  bool           // the model is itself the tree
	results []solve.Result // of the events; one without a Measure has none
}

// solveModel takes the result that another analysis has found, or else finds as many digits as it can quickly.
func (d *treeDrafter) solveModel(ctx context.Context) error {
	if known := d.recall(d.failure).result; known != nil {
		d.Result = *known
	} else {
		settings := d.Settings
		settings.Precision = treePrecision
		if d.sizeOf(d.failure).isLarge() {
			settings.Precision = 10 * treePrecision
		}
		limited, cancel := context.WithTimeout(ctx, comparisonTime)
		defer cancel()
		results, err := d.model.Solve(limited, []petri.Measure{d.failure}, settings)
		if err != nil {
			return err
		}
		d.Result = results[0]
	}
	if isLimit(d.Result.Err) {
		return nil
	}
	return d.Result.Err
}

// undeveloped holds the rules by which a number stands for causes that the model does not spell out.
var undeveloped = []string{"in propagation", "out propagation", "number on a state"}

const countedOnce = " An event that appears in several places counts once."

func (d *treeDrafter) fromSketch() error {
	t := d.tree
	for i := range t.Events {
		e := &t.Events[i]
		if e.Symbol == draw.Basic && slices.Contains(undeveloped, e.Kind) {
			e.Symbol = draw.Undeveloped
		}
		if _, rule, numbered := strings.Cut(e.Kind, ": "); numbered { // as in "definition 3: event"
			e.Kind = rule
		}
		e.Kind = cmp.Or(map[string]string{"number on a state": "state", "fixed event": "event"}[e.Kind], e.Kind)
	}
	if d.results == nil {
		t.Notes = nil // they are about probabilities
		if d.isFile {
			d.Result = solve.Result{Measure: d.failure.Name, Upper: 1, Unknown: true}
		}
		return nil
	}
	top := d.results[t.Roots[0]]
	t.Footer = "P is " + d.meaning() + "."
	t.Summary = []string{t.Footer + countedOnce}
	if d.isFile {
		if d.Result = top; isLimit(top.Err) {
			return nil
		}
		return top.Err
	}
	own, whole := withBounds(top), withBounds(d.Result)
	agree := own.Lower <= whole.Upper*(1+treePrecision) && whole.Lower <= own.Upper*(1+treePrecision)
	if agree && t.Notes == nil {
		return nil
	}
	leftOut := "the notes at the end say what it leaves out"
	if t.Notes == nil {
		leftOut = "it only approximates the model"
	}
	t.Footer = "P is " + d.meaning() + " in the static tree, which only approximates the model; see page 1."
	t.Summary = []string{"P is " + d.meaning() + " in this static tree, which knows neither repair nor the order of events; " +
		leftOut + "." + countedOnce, d.ownResult()}
	return nil
}

func (d *treeDrafter) ownResult() string {
	switch text := figure(d.Result); {
	case d.Result.Unknown || text == "0" && lacksRates(d.Result):
		return "The model's own probability of the top event is unknown."
	case text == "":
		return "The model itself was too hard to solve here for comparison."
	case lacksRates(d.Result):
		return "The model itself gives " + text + " for the top event, without the causes whose rate is missing."
	default:
		return "The model itself gives " + text + " for the top event."
	}
}

// meaning says what the probabilities are.
func (d *treeDrafter) meaning() string {
	_, time := conditionAndTime(d.model, d.failure)
	switch {
	case d.model.Timeless():
		return "the probability of the event in one mission"
	case d.failure.Kind == petri.Within:
		return "the probability that the event occurs within " + time
	case d.failure.Kind == petri.At:
		return "the probability that the event holds at " + time
	}
	return "the probability that the event holds in the long run"
}

// conditionAndTime gives those of a measure as the user spelt them, if its name shows that.
func conditionAndTime(model *faultnet.Model, m petri.Measure) (condition, time string) {
	time = strconv.FormatFloat(m.Time, 'g', 6, 64) + model.TimeUnit()
	_, condition, found := strings.Cut(strings.TrimSuffix(m.Name, ")"), "(")
	if !found {
		return m.Name, time
	}
	comma := strings.LastIndexByte(condition, ',')
	if m.Kind != petri.Steady && comma > 0 && !strings.ContainsAny(condition[comma:], `)}"`) {
		if spelt := strings.TrimSpace(condition[comma+1:]); strings.TrimRight(spelt, "0123456789.") == spelt {
			time = spelt
		}
		condition = condition[:comma]
	}
	if plain, err := strconv.Unquote(condition); err == nil {
		condition = plain
	}
	return strings.TrimSpace(condition), time
}

// fromCutSets makes the tree in which each minimal cut set is an input of the top.
func (d *treeDrafter) fromCutSets(ctx context.Context, refusal error) error {
	if d.failure.Kind != petri.Within {
		return fmt.Errorf("%w\nthe cut sets can be drawn instead, for a measure such as within(Failed, 10h)", refusal)
	}
	causes, err := CutSets(ctx, d.model, d.failure, cutSetsDrawn, d.Settings)
	if err != nil {
		return err
	}
	if causes.Found == 0 {
		return fmt.Errorf("%w\nand no cut sets were found that could be drawn instead", refusal)
	}
	t, events := &draw.Tree{Events: []draw.Event{{Symbol: draw.Or}}, Roots: []int{0}}, map[string]int{}
	d.tree, d.Result, d.results = t, causes.Result, []solve.Result{causes.Result}
	add := func(e draw.Event, r solve.Result) int {
		t.Events, d.results = append(t.Events, e), append(d.results, r)
		return len(t.Events) - 1
	}
	var sets []int
	for i, set := range causes.CutSets {
		gate := draw.Event{Name: "cut set " + strconv.Itoa(i+1), Symbol: draw.And}
		for _, name := range set.Causes {
			if events[name] == 0 {
				events[name] = add(draw.Event{Name: name, Missing: slices.Contains(set.Unquantified, name)}, solve.Result{})
			}
			gate.Inputs = append(gate.Inputs, events[name])
		}
		set.Result.Measure = d.failure.Name
		switch len(set.Causes) {
		case 0:
			sets = append(sets, add(draw.Event{Name: "without any failure", Symbol: draw.House}, set.Result))
		case 1:
			sets, d.results[gate.Inputs[0]] = append(sets, gate.Inputs[0]), set.Result
		default:
			sets = append(sets, add(gate, set.Result))
		}
	}
	if !causes.Exhaustive || causes.Found > len(sets) {
		sets = append(sets, add(draw.Event{Name: "any further cut sets", Symbol: draw.Undeveloped}, solve.Result{}))
	}
	t.Events[0].Inputs = sets
	t.Summary = []string{"The model has no static fault tree, so this is the tree of its minimal cut sets. " +
		"An event may have to occur several times, or in a certain order."}
	for line := range strings.Lines(refusal.Error()) {
		if _, cause, found := strings.Cut(line, "no static fault tree: "); found && t.Notes == nil {
			t.Notes = []string{"there is no static tree because " + strings.TrimSpace(cause)}
		}
	}
	if !slices.ContainsFunc(t.Events, func(e draw.Event) bool { return e.Symbol == draw.Basic && !e.Missing }) {
		d.results = nil
		return nil
	}
	t.Footer = "P is " + d.meaning() + "; for a cut set, that of the top event if no other fault occurs."
	t.Summary = append(t.Summary, t.Footer+" These figures are the model's own, with repair.")
	return nil
}

// finish writes the title, the figures and the notes.
func (d *treeDrafter) finish() {
	t, top := d.tree, &d.tree.Events[d.tree.Roots[0]]
	condition, _ := conditionAndTime(d.model, d.failure)
	if d.isFile && condition == "top" && top.Name != "" {
		condition = top.Name
	}
	if top.Name != condition {
		top.Name, top.Kind = condition, ""
	}
	t.Title = "Fault tree of " + condition
	if model := cmp.Or(d.model.Root, d.model.Net.Name); model != "" {
		t.Title += " in " + model
	}
	d.writeFigures()
	for _, c := range d.Result.Caveats {
		// The events show which rates are missing.
		if c.Kind != petri.MethodNote && mayHideCause(d.model.Net, []petri.Caveat{c}) {
			c.Origin = petri.Origin{}
			t.Notes = append(t.Notes, c.String())
		}
	}
	if more := len(t.Notes) - caveatsDrawn; more > 1 {
		t.Notes = append(t.Notes[:caveatsDrawn], fmt.Sprintf("%d more caveats come with the solution of the model", more))
	}
	for i, note := range t.Notes {
		t.Notes[i] = fmt.Sprintf("Note %d: %s.", i+1, note)
	}
}

func (d *treeDrafter) writeFigures() {
	t := d.tree
	lacks, known := make([]bool, len(t.Events)), make([]bool, len(t.Events))
	var lacking func(event int) bool
	lacking = func(event int) bool {
		if !known[event] {
			known[event], lacks[event] = true, t.Events[event].Missing || slices.ContainsFunc(t.Events[event].Inputs, lacking)
		}
		return lacks[event]
	}
	// A dependency or a rival for a spare may bring a missing rate to bear on any event.
	tied := slices.ContainsFunc(t.Roots[1:], lacking)
	partial, unsolved := false, false
	for i := range t.Events {
		e := &t.Events[i]
		if e.Missing {
			e.Caption = "rate missing"
		}
		if d.results == nil || d.results[i].Measure == "" || e.Missing && len(e.Inputs) == 0 {
			continue
		}
		r, text := withBounds(d.results[i]), figure(d.results[i])
		switch isPartial := tied || lacking(i) || lacksRates(r); {
		case text == "":
			e.Figure, unsolved = "not solved", true
		case isPartial && (r.Upper == 0 || r.Lower == 1):
			e.Figure, partial = "P unknown", true
		case isPartial:
			e.Figure, partial = "P = "+text+" *", true
		default:
			e.Figure = "P = " + text
		}
		if strings.Contains(text, " to ") { // which fills the box
			e.Figure = strings.TrimPrefix(e.Figure, "P = ")
		}
	}
	if d.results == nil {
		t.Summary = append(t.Summary, "The model gives no rate for any of these events, so the tree shows no probabilities.")
	}
	if partial {
		t.Summary = append(t.Summary, "* This figure takes the events whose rate is missing never to occur. "+
			"P is unknown where that would make it 0 or 1.")
		t.Footer += " * Missing rates are left out."
	}
	if unsolved {
		t.Summary = append(t.Summary, "Some gates were too hard to solve in the time for a picture.")
	}
}

// figure gives three digits of a probability, or the bounds if they are less sure than that. It is empty without any.
func figure(r solve.Result) string {
	if isRange(r) {
		r.Lower, r.Upper = min(r.Lower, *r.Optimistic), max(r.Upper, *r.Optimistic)
	}
	r = withBounds(r)
	switch {
	case r.Lower <= 0 && r.Upper >= 1 && r.Err != nil:
		return ""
	case r.Upper == 0 || r.Lower == 1:
		return strconv.FormatFloat(r.Upper, 'g', -1, 64)
	case r.Upper-r.Lower <= 2*treePrecision*r.Upper:
		return strconv.FormatFloat((r.Lower+r.Upper)/2, 'e', 2, 64)
	}
	outwards := func(x float64, round func(float64) float64) string {
		if x <= 0 {
			return "0"
		}
		unit := math.Pow(10, math.Floor(math.Log10(x))-2)
		return strconv.FormatFloat(round(x/unit)*unit, 'e', 2, 64)
	}
	return outwards(r.Lower, math.Floor) + " to " + outwards(r.Upper, math.Ceil)
}

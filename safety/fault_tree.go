package safety

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"faultnet"
	"faultnet/faulttree"
	"faultnet/internal/draw"
	"faultnet/petri"
	"faultnet/solve"
)

// TreePicture is a fault tree with the symbols of IEC 61025, split into pages by transfer symbols.
type TreePicture struct {
	// Result is the model's own probability of the top event. The picture says where the tree gives another.
	Result solve.Result

	tree draw.Tree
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

// FaultTree draws the fault tree of a measure such as [Failure] gives, or of one of the kind At, Average or Steady.
//
// A tree from a file is drawn as it is. Any other model gives the static tree of its net or, if there is none,
// the tree of its minimal cut sets. An event whose rate is missing has no figure.
func FaultTree(ctx context.Context, model *faultnet.Model, failure petri.Measure, settings solve.Settings) (*TreePicture, error) {
	if !hasCutSets(failure) || failure.Kind == petri.PerHour || failure.Kind == petri.PerFlightHour {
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
	d := &treeDrafter{subject: s, failure: failure}
	settings.Precision, settings.Progress = treePrecision, nil
	d.Outline, err = faulttree.NewOutline(ctx, model.Tree, model.Net, failure, missing, settings)
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		err = d.fromCutSets(ctx, err)
	case err == nil && d.Derived:
		err = d.besideModel(ctx)
	case err == nil:
		err = d.asInFile()
	}
	if err != nil {
		return nil, err
	}
	d.finish()
	return &d.TreePicture, nil
}

// withUnsetAtZero lets the causes whose parameters have no value never occur, like those whose rates are missing.
func withUnsetAtZero(model *faultnet.Model) *faultnet.Model {
	zeros := forUnset(model.Net, 0)
	if len(zeros) == 0 {
		return model
	}
	return withValues(model, zeros)
}

type treeDrafter struct {
	*subject
	TreePicture
	*faulttree.Outline
	failure petri.Measure
}

// top is the tree's probability of the top event. It is nil if no event has a rate.
func (d *treeDrafter) top() *solve.Result { return d.Events[d.Roots[0]].Result }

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

const countedOnce = " An event that appears in several places counts once."

// asInFile explains the tree of a model that is one.
func (d *treeDrafter) asInFile() error {
	if d.top() == nil {
		d.Result = solve.Result{Measure: d.failure.Name, Upper: 1, Unknown: true}
		return nil
	}
	d.tree.Footer = "P is " + d.meaning() + "."
	d.tree.Summary = []string{d.tree.Footer + countedOnce}
	if d.Result = *d.top(); isLimit(d.Result.Err) {
		return nil
	}
	return d.Result.Err
}

// besideModel explains a static tree, and gives the model's own figure unless the two are the same.
func (d *treeDrafter) besideModel(ctx context.Context) error {
	if err := d.solveModel(ctx); err != nil {
		return err
	}
	if d.top() == nil {
		if withBounds(d.Result).Lower > 0 { // as where a fixed delay is the only cause
			d.tree.Summary, d.tree.Notes = []string{d.ownResult()}, d.Omissions
		}
		return nil
	}
	t, own, whole := &d.tree, withBounds(*d.top()), withBounds(d.Result)
	agree := own.Lower <= whole.Upper*(1+treePrecision) && whole.Lower <= own.Upper*(1+treePrecision)
	if agree && d.Omissions == nil {
		t.Footer = "P is " + d.meaning() + "."
		t.Summary = []string{t.Footer + countedOnce}
		return nil
	}
	t.Footer = "P is " + d.meaning() + " in the static tree, which only approximates the model; see page 1."
	t.Summary = []string{"P is " + d.meaning() + " in this static tree, which only approximates the model: " +
		"it knows neither repair, nor tests, nor the order of events." + countedOnce, d.ownResult()}
	t.Notes = d.Omissions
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
	case d.failure.Kind == petri.Average:
		return "the mean, over " + time + ", of the probability that the event holds"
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

package transform

import (
	"errors"

	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// missingSources gives a caveat for each source without which the error models of some components are unknown.
// If the net is empty, it would pass for that of a model that cannot fail, so nothing may be done with it.
func missingSources(net *petri.Net, system *instance.System) (caveats []petri.Caveat) {
	var causes []*diag.Error
	components := map[string][]string{}
	for _, c := range system.Components {
		cause, isMissing := errors.AsType[*diag.Error](c.Unresolved)
		isOutermost := c.Parent == nil || c.Parent.Classifier != nil
		if !isMissing || c.Classifier != nil || !isOutermost || c.Category == syntax.Data {
			continue
		}
		if components[cause.Cause] == nil {
			causes = append(causes, cause)
		}
		components[cause.Cause] = append(components[cause.Cause], c.String())
	}
	for _, cause := range causes {
		caveat := petri.Caveat{
			Kind: petri.Assumed, Direction: petri.Higher,
			Text:   cause.Cause + "; until then, the error model of " + diag.Few(components[cause.Cause], 4) + " is unknown",
			Origin: structure.OriginAt(cause.Pos),
		}
		if len(net.Places) == 0 {
			caveat.Kind = petri.Unsupported
		}
		caveats = append(caveats, caveat)
	}
	return caveats
}

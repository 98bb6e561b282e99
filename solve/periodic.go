package solve

import (
	"fmt"

	"faultnet/petri"
)

// refuseTests names a periodic test or a mean over time, for which there is no engine.
func refuseTests(net *petri.Net, measures []petri.Measure) error {
	for _, t := range net.Transitions {
		if t.Timing == petri.Periodic {
			return fmt.Errorf("%s is a periodic test, which cannot be solved", t.Name)
		}
	}
	for _, m := range measures {
		if m.Kind > petri.Formula {
			return fmt.Errorf("the measure %s cannot be solved", m.Kind)
		}
		if err := refuseTests(&petri.Net{}, m.Parts); err != nil {
			return err
		}
	}
	return nil
}

package statespace

import "slices"

// FireTogether fires those of some periodic transitions that have concession in the marking m, in place, and appends
// them to a list. Guards and weights are those of m as it was. The marking may be vanishing afterwards.
func (s *Stepper) FireTogether(due []int, m Marking, fired []int) ([]int, error) {
	copy(s.before, m)
	count := len(fired)
	for _, index := range due {
		t := &s.transitions[index]
		rate, err := s.Rate(index, s.before)
		if err != nil {
			return nil, err
		}
		if rate == 0 || slices.ContainsFunc(t.links, func(l link) bool { return l.isForestalled(m, s.before) }) {
			continue
		}
		for i := range t.links {
			l := &t.links[i]
			_, _, gain, _ := l.needs(s.before)
			tokens := float64(l.get(m)) + gain
			if tokens > float64(l.most()) {
				return nil, &overflow{l.place}
			}
			l.set(m, uint64(tokens))
		}
		fired = append(fired, index)
	}
	for i := 0; i < len(s.loops) && len(fired) > count; i++ {
		s.loops[i].evaluate(m)
	}
	return fired, nil
}

// isForestalled tells whether earlier firings of the same instant have taken the tokens, or the room, that a link needs.
func (l *link) isForestalled(now, before Marking) bool {
	_, most, gain, _ := l.needs(before)
	tokens := float64(l.get(now))
	return tokens+gain < 0 || gain > 0 && tokens > most
}

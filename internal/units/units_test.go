package units

import "testing"

func TestConvert(t *testing.T) {
	for _, c := range []struct {
		duration float64
		from, to string
		want     float64
	}{
		{300, "min", "h", 5}, {22, "ms", "sec", 0.022}, {1, "y", "HR", 8760}, {2, "days", "min", 2880},
		{1500, "ps", "ns", 1.5}, {3, "µs", "us", 3},
	} {
		if got, err := Convert(c.duration, c.from, c.to); err != nil || got != c.want {
			t.Errorf("%v: got %v, %v", c, got, err)
		}
	}
	if _, err := Convert(1, "m", "h"); err == nil {
		t.Error("m, which may be minutes or months, was accepted")
	}
	if name, _ := Canonical("Hours"); name != "h" {
		t.Errorf("got %q", name)
	}
}

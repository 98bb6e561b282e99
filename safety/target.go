package safety

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"faultnet/internal/aadl/outline"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/units"
)

// Target is the most that a requirement allows.
type Target struct {
	Value   float64
	PerHour bool // else it is a probability
}

func (t Target) String() string {
	text := strconv.FormatFloat(t.Value, 'g', 6, 64)
	if t.PerHour {
		return text + "/h"
	}
	return text
}

// classTargets are the probabilities per flight hour that AMC 25.1309 allows for each class of severity.
var classTargets = map[outline.Class]float64{
	outline.Catastrophic: 1e-9, outline.Hazardous: 1e-7, outline.Major: 1e-5, outline.Minor: 1e-3,
}

// objectiveTargets are the upper ends of its qualitative terms, by their names in the property set ARP4761.
var objectiveTargets = map[string]float64{"extremelyimprobable": 1e-9, "extremelyremote": 1e-7, "remote": 1e-5, "probable": 1e-3}

var (
	// typography turns what a word processor or a spreadsheet makes of a number back into ASCII.
	typography = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "−", "-", "–", "-", "‑", "-", "×", "x", "·", "x",
		"⁻", "^-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
	powerOfTen = lazyregexp.New(`^(?:([0-9.]+) ?[x*] ?)?10 ?\^ ?\(?(-[0-9]+)\)?`)
	// perHourForms are other ways to write "/h", and missionForms ways to say that a number is for the mission.
	perHourForms = lazyregexp.New(`(?: 1 ?/ ?h| ?h ?\^?-1| ?(?:/|per )? ?(?:operating|flight)[ -]hours?)$`)
	missionForms = lazyregexp.New(` ?(?:(?:/|per ) ?(?:mission|flight)| probability| -)$`)
)

// ParseTarget reads a probability such as "1e-4" or "0.01%", or a limit per hour such as "1e-9/h",
// "1e-9 per flight hour", "1e-4/y" or "10 FIT". A comma may stand for the decimal point.
func ParseTarget(text string) (Target, error) {
	plain := strings.ToLower(strings.TrimSpace(typography.Replace(text)))
	plain = strings.ReplaceAll(strings.TrimLeft(plain, "<=≤ "), ",", ".")
	if power := powerOfTen().FindStringSubmatch(plain); power != nil {
		plain = cmp.Or(power[1], "1") + "e" + power[2] + plain[len(power[0]):]
	}
	plain = missionForms().ReplaceAllString(perHourForms().ReplaceAllString(plain, "/h"), "")
	quantity, err := units.Parse(plain)
	if err != nil || quantity.Kind == units.Time {
		return Target{}, fmt.Errorf("%q is no target; write a probability such as 1e-4, or a limit per hour such as 1e-9/h", text)
	}
	t := Target{PerHour: quantity.Kind == units.Rate}
	t.Value, _ = quantity.In("h") // one that is too large is refused next
	if !(t.Value > 0 && t.Value < 1) {
		return Target{}, fmt.Errorf("the target %q must be above 0 and below 1", text)
	}
	return t, nil
}

// scaled multiplies, and drops the rounding error that would show in the last digits.
func scaled(value, factor float64) float64 {
	if factor == 1 {
		return value
	}
	product, _ := strconv.ParseFloat(strconv.FormatFloat(value*factor, 'g', 15, 64), 64)
	return product
}

// figure gives the probability that a hazard's record specifies. That of ARP4761 is per flight hour, as in that
// standard; the others are for the mission. It is nil if there is none, and its value NaN if it cannot be read.
func (h *Hazard) figure() *Target {
	text := cmp.Or(h.Fields["quantitativeprobabilityobjective"], h.Fields["quantitativeprobability"], h.Fields["probability"])
	if text == "" {
		return nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(value >= 0 && value <= 1) {
		value = math.NaN()
	}
	return &Target{value, strings.EqualFold(h.Set, "ARP4761")}
}

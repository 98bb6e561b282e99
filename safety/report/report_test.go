package report

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"faultnet"
	"faultnet/safety"
)

const cooling = "../../examples/cooling/packages/Cooling.aadl"

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustMake(t *testing.T, path string, options Options) *Report {
	t.Helper()
	model, err := faultnet.Open(path, faultnet.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := Make(t.Context(), model, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestContent(t *testing.T) {
	options := Options{Goal: safety.Goal{Target: 0.01, Time: "1y"}}
	r := mustMake(t, cooling, options)
	source, err := os.ReadFile(cooling)
	if err != nil {
		t.Fatal(err)
	}
	rest := string(r.HTML)
	for _, text := range []string{ // 0.0305907 is the closed form of examples/README.md
		"Verdict: not met", "3.06e-02", "1.00e-02", "declares no hazard", "Single points of failure", "cpu.Failure", "Fault tree of Failed",
		"Local effect", "within(Failed, 1y) = 3.05907e-02", "Bars for the Fussell-Vesely", "inlet.Failure, outlet.Failure",
		"pump1.Failure → pump2.Failure", "Elasticity", "over time", "is 3.05907e-02, which misses", "Advice", "catastrophic (default)",
		"Propagation paths", "cpu.bindings",
		"The Petri net of pump1", "The same net, perhaps with other rates: pump2", "no severity is given", "proved",
		fmt.Sprintf("%x", sha256.Sum256(source)), faultnet.Version(),
	} {
		var found bool
		if _, rest, found = strings.Cut(rest, text); !found {
			t.Fatalf("%q is missing or out of order", text)
		}
	}
	if len(r.Missing) > 0 || !bytes.Equal(r.HTML, mustMake(t, cooling, options).HTML) {
		t.Errorf("the report lacks %q, or differs from run to run", r.Missing)
	}
}

// The pumps miss their budgets, while the loop meets its target 21 times over.
func TestBudgetsHaveNoSayInTheVerdict(t *testing.T) {
	r := mustMake(t, cooling, Options{Goal: safety.Goal{Target: 1e-4, Time: "10h"}})
	head, _, _ := strings.Cut(string(r.HTML), "<nav")
	_, head, _ = strings.Cut(head, "<body>")
	if r.Assessment.Verdict() != safety.NotMet || !strings.Contains(head, "<h2>Verdict: met</h2>") || strings.Contains(head, "not met") {
		t.Errorf("the budgets are %s, and the report opens with %s", r.Assessment.Verdict(), head)
	}
}

func TestFiguresHaveOneFormat(t *testing.T) {
	titles := []string{"Condition", "Computed", "Target"}
	for _, c := range [][2]string{
		{"0.5|0.0305907|0.0001/h", "0.5|3.06e-02|1.00e-04/h"},
		{"a|0.00010002|0.0001", "a|1.0002e-04|1.00e-04"}, // rounding must not hide which is greater
		{"a|0.01234 to 0.02|1", "a|1.234e-02 to 2e-02|1.00e+00"},
		{"a|unknown|0", "a|unknown|0"},
	} {
		if got := strings.Join(formatRow(titles, strings.Split(c[0], "|"), false), "|"); got != c[1] {
			t.Errorf("%s became %s, want %s", c[0], got, c[1])
		}
	}
}

func TestWhatRanOutOfTimeIsNamedInTheVerdict(t *testing.T) {
	r := mustMake(t, cooling, Options{Effort: time.Nanosecond})
	if verdict, _, _ := strings.Cut(string(r.HTML), "<nav"); !strings.Contains(verdict, "incomplete in") || !slices.Contains(r.Missing, "sensitivities") {
		t.Errorf("missing: %q", r.Missing)
	}
}

// oddNames is a fault tree whose names look like markup.
const oddNames = `toplevel "<script>alert(1)</script>";
"<script>alert(1)</script>" or "</text><script>alert(2)</script>" "<img src=x onerror=alert(3)>&amp;]]>";
"</text><script>alert(2)</script>" lambda=0.1;
"<img src=x onerror=alert(3)>&amp;]]>" lambda=0.2;`

func TestNamesStayTextInPictures(t *testing.T) {
	page := html.UnescapeString(string(mustMake(t, write(t, filepath.Join(t.TempDir(), "odd.dft"), oddNames), Options{}).HTML))
	pictures := regexp.MustCompile(`svg\+xml;base64,([^"]*)`).FindAllStringSubmatch(page, -1)
	for _, picture := range pictures {
		decoder, named := xml.NewDecoder(base64.NewDecoder(base64.StdEncoding, strings.NewReader(picture[1]))), false
		for {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
			if start, ok := token.(xml.StartElement); ok && (start.Name.Local == "script" || start.Name.Local == "img") {
				t.Errorf("a name has become the element %s", start.Name.Local)
			}
			text, _ := token.(xml.CharData)
			named = named || bytes.Contains(text, []byte("alert("))
		}
		if !named {
			t.Error("a picture shows no name")
		}
	}
	if len(pictures) < 3 {
		t.Errorf("%d pictures", len(pictures))
	}
}

// thousand is an architecture of 1,001 components: 250 groups of three units, of which two must work.
const thousand = `package Fleet public with EMV2;
  system Unit annex EMV2 {** use behavior ErrorLibrary::FailStop; properties
    EMV2::OccurrenceDistribution => [OccurrenceRate => 1.0e-6;] applies to Failure; **}; end Unit;
  system Whole end Whole;
  system implementation Whole.triplex subcomponents a: system Unit; b: system Unit; c: system Unit;
    annex EMV2 {** use behavior ErrorLibrary::FailStop; composite error behavior states
      [2 ormore (a.FailStop, b.FailStop, c.FailStop)]-> FailStop; end composite; **};
  end Whole.triplex;
  system implementation Whole.fleet subcomponents %s
    annex EMV2 {** use behavior ErrorLibrary::FailStop; composite error behavior states [%s]-> FailStop; end composite; **};
  end Whole.fleet;
end Fleet;`

func fleet() string {
	var parts, failures []string
	for g := range 250 {
		parts, failures = append(parts, fmt.Sprintf("g%d: system Whole.triplex;", g)), append(failures, fmt.Sprintf("g%d.FailStop", g))
	}
	return fmt.Sprintf(thousand, strings.Join(parts, "\n"), strings.Join(failures, " or "))
}

// harness shows each report at the width of a laptop and of a phone, and writes down what it sees.
const harness = `<!DOCTYPE html><pre id="seen"></pre><script>
const seen = [];
for (const name of ["small", "large", "odd"]) for (const width of [1280, 360]) {
  const frame = Object.assign(document.createElement("iframe"), {width, height: 700, src: name + ".html"});
  frame.onload = () => {
    const d = frame.contentDocument, verdict = d.querySelector("#verdict h2"), height = d.documentElement.scrollHeight;
    d.querySelectorAll("details").forEach(e => e.open = true);
    seen.push({
      Name: name + " at " + width, Verdict: verdict.textContent, VerdictBottom: verdict.getBoundingClientRect().bottom, Height: height,
      Overflow: d.documentElement.scrollWidth - d.documentElement.clientWidth,
      Pictures: d.images.length, Broken: [...d.images].filter(e => !e.naturalWidth).length,
      Foreign: d.querySelectorAll("script, [onerror], [src]:not([src^='data:']), [href]:not([href^='#'], [href^='data:'])").length,
      DeadLinks: [...d.links].filter(e => !d.querySelector(e.hash)).length,
    });
    document.getElementById("seen").textContent = JSON.stringify(seen);
  };
  document.documentElement.append(frame);
}
</script>`

func TestInABrowser(t *testing.T) {
	browser, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("chromium is not installed")
	} else if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for name, r := range map[string]*Report{
		"small": mustMake(t, cooling, Options{Goal: safety.Goal{Target: 0.01, Time: "1y"}}),
		"large": mustMake(t, write(t, filepath.Join(dir, "fleet.aadl"), fleet()), Options{Goal: safety.Goal{Target: 1e-4, Time: "10h"}}),
		"odd":   mustMake(t, write(t, filepath.Join(dir, "odd.dft"), oddNames), Options{Goal: safety.Goal{Target: 0.9, Time: "1h"}}),
	} {
		if write(t, filepath.Join(dir, name+".html"), string(r.HTML)); len(r.Missing) > 0 {
			t.Errorf("the %s report lacks %q", name, r.Missing)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	defer cancel()
	// The sandbox does not start as root, and the browser opens nothing but these files.
	out, err := exec.CommandContext(ctx, browser, "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
		"--host-resolver-rules=MAP * ~NOTFOUND", "--allow-file-access-from-files", "--user-data-dir="+filepath.Join(dir, "profile"), "--dump-dom",
		(&url.URL{Scheme: "file", Path: write(t, filepath.Join(dir, "harness.html"), harness)}).String()).Output()
	found := regexp.MustCompile(`<pre id="seen">(.*?)</pre>`).FindSubmatch(out)
	if err != nil || found == nil {
		t.Fatalf("%v: %s", err, out)
	}
	var views []struct {
		Name, Verdict                                          string
		VerdictBottom                                          float64
		Height, Overflow, Pictures, Broken, Foreign, DeadLinks int
	}
	if err := json.Unmarshal(found[1], &views); err != nil || len(views) != 6 {
		t.Fatalf("%v: %s", err, found[1])
	}
	for _, v := range views {
		if !strings.HasPrefix(v.Verdict, "Verdict: ") || v.VerdictBottom > 400 || v.Height > 25_000 || v.Pictures < 3 || v.Overflow+v.Broken+v.Foreign+v.DeadLinks > 0 {
			t.Errorf("%+v", v)
		}
	}
}

package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"faultnet"
)

const root = "../.."

// TestTheTutorialWorks runs its commands as they are printed.
func TestTheTutorialWorks(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(root, "docs/tutorial.md"))
	if err != nil {
		t.Fatal(err)
	}
	commands := regexp.MustCompile(`(?m)^faultnet .*`).FindAllString(string(page), -1)
	script := "exec " + strings.Join(commands, "\nexec ") +
		"\nexists report.html fmea.xlsx plant.xml\ngrep ': 4.72615\\d*e-0?7' verdict.json\n"
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "tutorial.txtar"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{Dir: folder, Setup: func(env *testscript.Env) error {
		return os.CopyFS(env.WorkDir, os.DirFS(filepath.Join(root, "examples/cooling")))
	}})
}

// TestTheExamplesInTheManualRun runs each page's commands as they are printed, from the top of the
// project or from the folder that the page changes to. A line with MODEL in it is a synopsis.
func TestTheExamplesInTheManualRun(t *testing.T) {
	example := regexp.MustCompile(`(?m)^(?:    )?(faultnet (\w+) .*|cd \S+)$`)
	blocks := regexp.MustCompile("(?ms)^```sh$.*?^```$|^    [^\n]*")
	folder := t.TempDir()
	for _, page := range manualPages(t) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		script := ""
		for _, block := range blocks.FindAllString(strings.ReplaceAll(string(text), "\\\n", ""), -1) {
			for _, match := range example.FindAllStringSubmatch(block, -1) {
				line, _, _ := strings.Cut(match[1], " | ")
				switch command := match[2]; {
				case command == "":
					script += "cd $WORK\n" + line + "\n"
				case strings.Contains(line, "MODEL"):
				case command == "assess" || command == "report": // a target may be missed
					script += "status 0|1 " + line + "\n"
				default:
					script += "status 0 " + line + "\n"
				}
			}
		}
		if script != "" && filepath.Base(page) != "tutorial.md" {
			name := strings.ReplaceAll(strings.TrimLeft(filepath.ToSlash(page), "./"), "/", "-")
			if err := os.WriteFile(filepath.Join(folder, name+".txtar"), []byte(script), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	testscript.Run(t, testscript.Params{
		Dir:  folder,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": statusCmd},
		Setup: func(env *testscript.Env) error {
			return os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS(filepath.Join(root, "examples")))
		},
	})
}

// TestTheNamesForExplainExist tries each name in the manual's table on the cooling example.
func TestTheNamesForExplainExist(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(root, "docs/commands.md"))
	if err != nil {
		t.Fatal(err)
	}
	model, err := faultnet.Open(filepath.Join(root, "examples/cooling/packages/Cooling.aadl"), faultnet.Options{})
	if err != nil {
		t.Fatal(err)
	}
	_, rows, _ := strings.Cut(string(page), "| `NAME` | Selects |")
	rows, _, _ = strings.Cut(rows, "\n\n")
	names := regexp.MustCompile("(?:\n\\| |`, )`([^`]+)").FindAllStringSubmatch(rows, -1)
	if len(names) == 0 {
		t.Fatal("the table has no names")
	}
	for _, name := range names {
		if _, err := model.Explain(name[1]); err != nil {
			t.Error(err)
		}
	}
}

func manualPages(t *testing.T) []string {
	t.Helper()
	var pages []string
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/methods/*.md", "examples/README.md"} {
		found, err := filepath.Glob(filepath.Join(root, pattern))
		if err != nil || len(found) == 0 {
			t.Fatalf("no page is called %s: %v", pattern, err)
		}
		pages = append(pages, found...)
	}
	return pages
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	link := regexp.MustCompile(`\]\(([\w./-]*)(#[\w-]+)?\)`)
	for _, page := range manualPages(t) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range link.FindAllStringSubmatch(string(text), -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if match[2] != "" && !slices.Contains(anchors(t, target), match[2]) {
				t.Errorf("%s: %s has no heading %s", page, target, match[2])
			}
		}
	}
}

// anchors lists the headings of a page as a link names them.
func anchors(t *testing.T, page string) []string {
	t.Helper()
	text, err := os.ReadFile(page)
	if err != nil {
		t.Fatal(err)
	}
	punctuation := regexp.MustCompile(`[^\w -]`)
	var names []string
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(string(text), -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(heading[1]), "")
		names = append(names, "#"+strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

// TestTheArchitectureNamesRealFiles checks each path that the page sets in code type.
func TestTheArchitectureNamesRealFiles(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(root, "docs/architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	paths := regexp.MustCompile("`([\\w.*-]+(?:/[\\w.*-]*)+|[\\w*]+\\.go)`").FindAllStringSubmatch(string(page), -1)
	if len(paths) == 0 {
		t.Fatal("the page names no files")
	}
	for _, path := range paths {
		if found, err := filepath.Glob(filepath.Join(root, path[1])); err != nil || len(found) == 0 {
			t.Errorf("docs/architecture.md names %s, which does not exist", path[1])
		}
	}
}

func TestTheManualNamesEveryCommand(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(root, "docs/commands.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, command := range commands() {
		if !strings.Contains(string(page), "[`"+command.Name+"`](") {
			t.Errorf("docs/commands.md has no link for %s", command.Name)
		}
	}
}

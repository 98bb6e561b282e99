package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

const root = "../.."

// TestTheTutorialWorks runs its commands as they are printed.
func TestTheTutorialWorks(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(root, "docs/tutorial.md"))
	if err != nil {
		t.Fatal(err)
	}
	commands := regexp.MustCompile(`(?m)^faultnet .*`).FindAllString(string(page), -1)
	script := "exec " + strings.Join(commands, "\nexec ") + "\nexists report.html pump.xml\ngrep '\"computed\": 4.72615' assessment.json\n"
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "tutorial.txtar"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{Dir: folder, Setup: func(env *testscript.Env) error {
		return os.CopyFS(env.WorkDir, os.DirFS(filepath.Join(root, "examples/cooling")))
	}})
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob(filepath.Join(root, "docs/*.md"))
	if err != nil {
		t.Fatal(err)
	}
	link := regexp.MustCompile(`\]\(([\w./-]+)(#[\w-]+)?\)`)
	for _, page := range append(pages, filepath.Join(root, "README.md"), filepath.Join(root, "examples/README.md")) {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range link.FindAllStringSubmatch(string(text), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), match[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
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

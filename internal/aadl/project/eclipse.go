package project

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"faultnet/internal/input"
)

// projectOf returns the Eclipse project that holds a folder, or else the folder itself.
func projectOf(dir string) (root string, marked bool) {
	for up := dir; !isPublic(up); up = filepath.Dir(up) {
		if exists(filepath.Join(up, ".project")) {
			return up, true
		}
	}
	return dir, false
}

// EclipseName gives the name of the Eclipse project in a folder, or "" if there is none.
func EclipseName(dir string) string {
	name, _ := describe(dir)
	return name
}

// describe reads a project's name and references. A damaged file gives none.
func describe(dir string) (name string, references []string) {
	file := filepath.Join(dir, ".project")
	if !isFile(file) {
		return "", nil
	}
	doc, err := input.ReadXML(file)
	if err != nil {
		return "", nil
	}
	if e := doc.Root.SelectElement("name"); e != nil {
		name = strings.TrimSpace(e.Text())
	}
	for _, e := range doc.Root.FindElements("projects/project") {
		references = append(references, strings.TrimSpace(e.Text()))
	}
	return name, references
}

// referredProjects follows the references of a project to the projects beside it.
func referredProjects(root string) []string {
	projects := []string{root}
	var byName map[string]string
	widened := false
	for i := 0; i < len(projects); i++ {
		_, references := describe(projects[i])
		for _, name := range references {
			if byName == nil {
				byName = projectsIn(filepath.Dir(root))
			}
			if byName[name] == "" && !widened {
				widened = true
				addProjectsAround(root, byName)
			}
			if dir := byName[name]; dir != "" && !slices.Contains(projects, dir) {
				projects = append(projects, dir)
			}
		}
	}
	return projects[1:]
}

// projectsIn finds folders by their project's name, or else by their own.
func projectsIn(workspace string) map[string]string {
	byName := map[string]string{}
	entries, _ := os.ReadDir(workspace) // an unreadable folder holds no projects
	for _, entry := range entries[:min(len(entries), maxGuessedEntries)] {
		dir := filepath.Join(workspace, entry.Name())
		if byName[entry.Name()] == "" {
			byName[entry.Name()] = dir
		}
		if name, _ := describe(dir); name != "" {
			byName[name] = dir
		}
	}
	return byName
}

// addProjectsAround adds the projects of a repository that keeps them in folders of several levels.
func addProjectsAround(root string, byName map[string]string) {
	seen := 0
	for dir, n := root, 0; n < maxClimb && !isPublic(filepath.Dir(dir)) && !exists(filepath.Join(dir, ".git")); dir,
		n = filepath.Dir(dir), n+1 {
		for queue := []string{filepath.Dir(dir)}; len(queue) > 0 && seen < maxGuessedEntries; queue = queue[1:] {
			entries, _ := os.ReadDir(queue[0]) // an unreadable folder holds no projects
			seen += len(entries)
			for _, entry := range entries {
				path := filepath.Join(queue[0], entry.Name())
				if entry.Name() == ".project" {
					if name, _ := describe(queue[0]); byName[name] == "" {
						byName[name] = queue[0]
					}
				} else if entry.IsDir() && path != dir && !strings.HasPrefix(entry.Name(), ".") {
					queue = append(queue, path)
				}
			}
		}
	}
}

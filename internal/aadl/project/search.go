package project

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/option"
)

const (
	maxEntries        = 100_000 // files and folders that one search of a named tree looks at
	maxGuessedEntries = 5_000   // the same, for a tree that is only guessed to be the project
	maxClimb          = 3       // folders to go up when no .project file marks the project
)

// search knows where to look for sources: in rings, from the surest to the least sure.
type search struct {
	home     string // absolute folder of the model
	relative bool   // paths are shown relative to the working folder
	rings    []*ring
	log      *diag.Log
}

// ring is a set of files and folder trees of equal standing.
type ring struct {
	roots   []string
	limit   int
	public  bool // a root holds anybody's files, so its subfolders are not searched
	guessed bool // nothing says that these files belong to the model
	files   []string
	listed  bool
}

func (s *search) init(model string, referenced, include []string, log *diag.Log) error {
	s.log, s.relative = log, !filepath.IsAbs(model)
	s.home = filepath.Dir(absolute(model))
	if IsSource(model) {
		s.rings = append(s.rings, &ring{files: []string{model}, listed: true})
	} else if strings.EqualFold(filepath.Base(s.home), "instances") {
		s.home = filepath.Dir(s.home)
	}
	s.rings = append(s.rings, &ring{roots: referenced})

	root, marked := projectOf(s.home)
	limit := maxGuessedEntries
	var beside []string
	if marked {
		limit, beside = maxEntries, referredProjects(root)
	}
	for _, file := range referenced {
		if other, _ := projectOf(filepath.Dir(absolute(file))); other != root && !isPublic(other) &&
			!slices.Contains(beside, other) {
			beside = append(beside, other)
		}
	}
	own := []*ring{{roots: []string{root}, limit: limit, public: isPublic(root)}, {roots: beside, limit: limit}}
	var included []*ring
	for _, path := range include {
		if _, err := os.Stat(path); err != nil {
			return diag.Errorf(diag.Pos{File: path}, "this folder, given with %s, cannot be opened", option.Include)
		}
		included = append(included, &ring{roots: []string{path}, limit: maxEntries})
	}
	if own[0].public { // what the user names counts for more than what happens to lie about
		own, included = included, own
	}
	s.rings = slices.Concat(s.rings, own, included)
	if !marked {
		s.addGuesses(referenced)
	}
	return nil
}

// addGuesses adds the folders above the model. One that a reference reaches into is no guess.
func (s *search) addGuesses(referenced []string) {
	dir := s.home
	for range maxClimb {
		parent := filepath.Dir(dir)
		if isPublic(dir) || isPublic(parent) || exists(filepath.Join(dir, ".git")) || exists(filepath.Join(parent, ".metadata")) {
			return
		}
		reached := slices.ContainsFunc(referenced, func(file string) bool { return within(parent, file) && !within(dir, file) })
		s.rings = append(s.rings, &ring{roots: []string{parent}, limit: maxGuessedEntries, guessed: !reached})
		dir = parent
	}
}

// IsSource reports whether a file is named like AADL text.
func IsSource(path string) bool {
	ext := strings.ToLower(filepath.Ext(path))
	return ext == ".aadl" || ext == ".aadl2"
}

func absolute(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		return abs
	}
	return filepath.Clean(path)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func within(dir, file string) bool {
	return strings.HasPrefix(absolute(file), dir+string(filepath.Separator))
}

// isPublic reports whether a folder is one where unrelated files gather.
func isPublic(dir string) bool {
	home, _ := os.UserHomeDir() // without one there is nothing to compare
	parent := filepath.Dir(dir)
	if parent == dir || slices.Contains([]string{home, filepath.Dir(home), filepath.Clean(os.TempDir()), "/tmp", "/var/tmp"}, dir) {
		return true
	}
	return parent == home && slices.Contains([]string{"Desktop", "Documents", "Downloads"}, filepath.Base(dir))
}

// list returns the ring's source files, nearest to the model first.
func (r *ring) list(s *search) []string {
	if r.listed {
		return r.files
	}
	r.listed = true
	distances := map[string]int{}
	for _, root := range r.roots {
		for _, file := range r.walk(absolute(root), s, IsSource) {
			distances[s.shown(file)] = s.distance(file)
		}
	}
	for file := range distances {
		r.files = append(r.files, file)
	}
	slices.SortFunc(r.files, func(a, b string) int { return cmp.Or(distances[a]-distances[b], cmp.Compare(a, b)) })
	return r.files
}

// walk goes breadth first, so that the limit cuts off what is farthest away.
// It follows no link to a folder, and so cannot loop.
func (r *ring) walk(root string, s *search, wanted func(path string) bool) []string {
	if isFile(root) {
		return []string{root}
	}
	var files []string
	seen := 0
	for queue := []string{root}; len(queue) > 0; queue = queue[1:] {
		if seen > r.limit {
			if r.limit == maxEntries {
				s.log.Warnf(diag.Pos{File: s.shown(root)},
					"the search for sources stopped after %d files; name the folders that matter with %s", r.limit, option.Include)
			}
			break
		}
		entries, _ := os.ReadDir(queue[0]) // an unreadable folder holds no sources
		seen += len(entries)
		for _, entry := range entries {
			switch path := filepath.Join(queue[0], entry.Name()); {
			case strings.HasPrefix(entry.Name(), "."):
			case entry.IsDir() && !r.public:
				queue = append(queue, path)
			case wanted(path) && isFile(path):
				files = append(files, path)
			}
		}
	}
	return files
}

// FilesIn lists the AADL text and the instance files under a folder, the nearest first.
func FilesIn(folder string) (sources, instances []string) {
	r := &ring{limit: maxEntries, public: isPublic(absolute(folder))}
	isInstance := func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".aaxl2") }
	isModel := func(path string) bool { return IsSource(path) || isInstance(path) }
	for _, file := range r.walk(folder, &search{log: &diag.Log{}}, isModel) {
		if isInstance(file) {
			instances = append(instances, file)
		} else {
			sources = append(sources, file)
		}
	}
	return sources, instances
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// distance counts the steps from the model's folder to a file. A step up outweighs any steps down.
func (s *search) distance(file string) int {
	const up = 1000
	rel, err := filepath.Rel(s.home, absolute(file))
	if err != nil {
		return up * up
	}
	separator := string(filepath.Separator)
	return strings.Count(rel, separator) + up*strings.Count(rel, ".."+separator)
}

// shown writes an absolute path the way the user wrote the model's.
func (s *search) shown(file string) string {
	if s.relative {
		if rel, err := filepath.Rel(absolute("."), file); err == nil {
			return rel
		}
	}
	return file
}

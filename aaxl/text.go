package aaxl

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"faultnet/aadl"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/project"
	"faultnet/internal/diag"
	"faultnet/internal/xmldoc"
)

// readText instantiates the text that belongs to an XML file whose own content is not used.
func readText(doc *xmldoc.Doc, options aadl.Options, what string) (*instance.System, error) {
	stem := strings.TrimSuffix(filepath.Base(doc.File), filepath.Ext(doc.File))
	rest, isInstance := strings.CutSuffix(strings.ToLower(stem), "_instance")
	source, rootKey, err := findText(doc.File, rest, isInstance, options.Include)
	if err != nil {
		return nil, err
	}
	if source == "" {
		return nil, doc.Errorf(doc.Root, "this is %s, so its AADL text is needed, but there is no .aadl file to match its name; give the .aadl file instead", what)
	}
	p, err := project.Open(source, []string{source}, options.Include)
	if err != nil {
		return nil, err
	}
	packages, err := p.File(source)
	if err != nil {
		return nil, err
	}
	var root *project.Classifier
	if isInstance && options.Root == "" {
		if root = implementationCalled(packages, rootKey); root == nil {
			return nil, doc.Errorf(doc.Root, "no single implementation in %s matches the name of this file; choose one with --root", source)
		}
	} else if root, err = instance.ChooseRoot(p, source, packages, options.Root); err != nil {
		return nil, err
	}
	p.Log.Warnf(diag.Pos{File: doc.File}, "this is %s, so %s is instantiated from %s; the two files are not compared", what, root.QualifiedName(), source)
	return instance.Instantiate(p, doc.File, root)
}

// findText looks for the text of a file. An instance is called <source>_<Type>_<Impl>, and any of
// the three may hold underscores, so the longest source name that exists is taken.
func findText(file, name string, isInstance bool, include []string) (source, rootKey string, err error) {
	p, err := project.Open(file, nil, include)
	if err != nil {
		return "", "", err
	}
	beside := func(base string) string { return fileIn(textFolders(filepath.Dir(file)), base) }
	for _, find := range []func(string) string{beside, p.FileNamed} {
		for end := len(name); end > 0; end = strings.LastIndexByte(name[:end], '_') {
			if isInstance == (end == len(name)) {
				continue
			}
			for _, ext := range []string{".aadl", ".aadl2"} {
				if source := find(name[:end] + ext); source != "" {
					return source, strings.TrimPrefix(name[end:], "_"), nil
				}
			}
		}
	}
	return "", "", nil
}

// textFolders gives a folder, and its twin in the "aadl" tree that OSATE 1 keeps beside "aaxl".
func textFolders(dir string) []string {
	folders := []string{dir}
	for up, below := dir, ""; ; up = filepath.Join(up, "..") {
		abs, err := filepath.Abs(up)
		if err != nil || abs == filepath.Dir(abs) {
			return folders
		}
		if strings.EqualFold(filepath.Base(abs), "aaxl") {
			return append(folders, filepath.Join(up, "..", "aadl", below), filepath.Join(up, "..", "aadl"))
		}
		below = filepath.Join(filepath.Base(abs), below)
	}
}

// fileIn finds a file whatever its letter case.
func fileIn(folders []string, base string) string {
	for _, dir := range folders {
		entries, _ := os.ReadDir(dir) // a folder that is not there holds nothing
		if i := slices.IndexFunc(entries, func(e os.DirEntry) bool { return strings.EqualFold(e.Name(), base) }); i >= 0 {
			return filepath.Join(dir, entries[i].Name())
		}
	}
	return ""
}

// implementationCalled finds the one implementation whose name gives "type_impl".
func implementationCalled(packages []*project.Package, key string) *project.Classifier {
	var found *project.Classifier
	for _, pkg := range packages {
		for _, c := range pkg.All() {
			if c.IsImplementation() && strings.EqualFold(strings.ReplaceAll(c.Name.Key, ".", "_"), key) {
				if found != nil {
					return nil
				}
				found = c
			}
		}
	}
	return found
}

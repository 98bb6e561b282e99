package syntax

import (
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"faultnet/internal/shared"
	"faultnet/internal/text"
)

// notAADL gives, for each corpus file that is not valid AADL, a part of the error that it must get.
var notAADL = map[string]string{}

func TestCorpusParses(t *testing.T) {
	root := shared.Path(t, "corpus/aadl")
	count := 0
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if ext := strings.ToLower(filepath.Ext(path)); err != nil || entry.IsDir() || ext != ".aadl" && ext != ".aadl2" {
			return err
		}
		src, err := text.ReadFile(path)
		if err != nil {
			return err
		}
		count++
		name := filepath.ToSlash(path[len(root)+1:])
		_, err = Parse(name, src)
		if want, invalid := notAADL[name]; invalid != (err != nil) || invalid && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got error %v, want %q", name, err, want)
		}
		return nil
	})
	if err != nil || count == 0 {
		t.Fatalf("read %d files: %v", count, err)
	}
}

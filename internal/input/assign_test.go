package input

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"faultnet/internal/units"
)

func FuzzReadFile(f *testing.F) {
	f.Add("# rates\nmu = 2\r\npsu.Failure=1e-5 -- per hour\n")
	f.Add("a=NaN\n=1\na=1\na=2")
	path := filepath.Join(f.TempDir(), "values.txt")
	f.Fuzz(func(t *testing.T, content string) {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		values, err := ReadAssignments(path)
		if err != nil && !strings.Contains(err.Error(), path) {
			t.Errorf("the error does not name the file: %v", err)
		}
		for name, value := range values {
			if _, err := units.Parse(value); name == "" || err != nil {
				t.Errorf("%q has the value %v", name, value)
			}
		}
	})
}

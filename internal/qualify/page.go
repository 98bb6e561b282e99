package qualify

import (
	"bytes"
	_ "embed"
	"html/template"
	"math"
	"strconv"
)

//go:embed page.html
var page string

// HTML gives the report as one page that needs no other file.
func (r *Report) HTML() ([]byte, error) {
	t, err := template.New("page").Funcs(template.FuncMap{
		"digits": func(x float64) string { return strconv.FormatFloat(x, 'g', 10, 64) },
		"difference": func(o Outcome) string {
			if o.Value == nil {
				return ""
			}
			if *o.Value == o.Expected {
				return "0"
			}
			return strconv.FormatFloat(math.Abs(*o.Value-o.Expected)/math.Abs(o.Expected), 'e', 0, 64)
		},
	}).Parse(page)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, r)
	return out.Bytes(), err
}

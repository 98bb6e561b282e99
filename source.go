package faultnet

import (
	"encoding/xml"
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"faultnet/faulttree"
	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/osatetree"
	"faultnet/internal/selector"
)

// source is a model file, with the signs by which its kind is told.
type source struct {
	path string
	text string // decoded
	net  string // which one to read of several nets in the file
	// root is the local name of the first XML element, and rootTag its whole start tag.
	// Both are empty if the file is not XML.
	root, rootTag string
	xmlErr        error // why a file that starts like XML has no first element
}

func readSource(path string) (*source, error) {
	content, err := input.ReadText(path)
	if err != nil {
		return nil, err
	}
	s := &source{path: path, text: content}
	if strings.HasPrefix(strings.TrimSpace(content), "<") {
		s.findRoot()
	}
	return s, nil
}

func (s *source) findRoot() {
	decoder := xml.NewDecoder(strings.NewReader(s.text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for {
		start := decoder.InputOffset()
		token, err := decoder.RawToken()
		if err != nil {
			line, column := decoder.InputPos()
			cause := "it has no element"
			if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
				cause = syntax.Msg
			}
			s.xmlErr = diag.Errorf(diag.Pos{File: s.path, Line: line, Column: column}, "the XML is cut off or malformed: %s", cause)
			return
		}
		if element, ok := token.(xml.StartElement); ok {
			s.root, s.rootTag = element.Name.Local, s.text[start:decoder.InputOffset()]
			return
		}
	}
}

func (s *source) hasExtension(extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(s.path)))
}

// open picks the reader by the content. Only for a file that none claims does the extension
// count, so that a damaged file gets the error of the reader that it was meant for.
func (s *source) open(options Options, values selector.Values) (*Model, error) {
	start := diag.Pos{File: s.path, Line: 1, Column: 1}
	if strings.TrimSpace(s.text) == "" {
		return nil, diag.Errorf(start, "the file is empty")
	}
	if s.xmlErr != nil {
		return nil, s.xmlErr
	}
	if kind := faulttree.Detect(s.text); kind == faulttree.OpenPSA || kind != "" && s.root == "" && !s.hasExtension(".aadl") {
		return openTreeWith(s, kind, options, values)
	}
	if s.root == osatetree.RootTag && strings.Contains(s.rootTag, "aadl.info/") {
		return openTreeWith(s, faulttree.OSATE, options, values)
	}
	if s.isOSATE() || s.isAADL() {
		return openArchitecture(s, options)
	}
	for i := range netReaders {
		if netReaders[i].claims(s) {
			return openNet(s, &netReaders[i], options, values)
		}
	}
	kinds := []string{"an OSATE instance file", "AADL text", "Galileo, Open-PSA, OSATE and state/event fault trees",
		"IMCA automata"}
	for _, format := range netReaders {
		kinds = append(kinds, format.title)
	}
	switch {
	case s.root != "":
		return nil, diag.Errorf(start, "XML with the root element <%s> is not a model; faultnet reads %s",
			s.root, strings.Join(kinds, ", "))
	case s.treeByName() != "":
		return openTreeWith(s, s.treeByName(), options, values)
	case s.hasExtension(".aadl", ".aadl2"):
		return openArchitecture(s, options)
	case s.hasExtension(".aaxl2", ".aaxl", ".xml", ".pnml", ".pnpro"):
		return nil, diag.Errorf(start, "the file is not XML, though its name says so")
	default:
		return nil, diag.Errorf(start, "unknown kind of file; faultnet reads %s", strings.Join(kinds, ", "))
	}
}

package main

import (
	"crypto/md5"
	"fmt"
)

// debianPaths says where Debian wants the files that are no documentation.
var debianPaths = map[string]string{
	"faultnet":                  "usr/bin/faultnet",
	"faultnet.1":                "usr/share/man/man1/faultnet.1.gz",
	"completions/faultnet.bash": "usr/share/bash-completion/completions/faultnet",
	"completions/_faultnet":     "usr/share/zsh/vendor-completions/_faultnet",
	"completions/faultnet.fish": "usr/share/fish/vendor_completions.d/faultnet.fish",
}

const control = `Package: faultnet
Version: %s
Architecture: %s
Maintainer: The faultnet project
Installed-Size: %d
Section: science
Priority: optional
Description: failure probabilities from AADL models, fault trees and Petri nets
 faultnet reads AADL models and OSATE instance files, fault trees and
 stochastic Petri nets. It solves them with error bounds, checks failure
 budgets, and exports nets for other tools.
`

// debian makes a package as deb(5) describes it: an ar archive of a version and two tarballs.
func (r *release) debian(program entry, arch string) ([]byte, error) {
	var files []entry
	var sums []byte
	size := 0
	for _, file := range append([]entry{program}, r.shared...) {
		name, ok := debianPaths[file.name]
		if !ok {
			name = "usr/share/doc/faultnet/" + file.name
		}
		if file.name == "faultnet.1" {
			var err error
			if file.data, err = gzipped(file.data); err != nil {
				return nil, err
			}
		}
		files = append(files, entry{"./" + name, file.mode, file.data})
		sums = fmt.Appendf(sums, "%x  %s\n", md5.Sum(file.data), name)
		size += len(file.data)/1024 + 1
	}
	content, err := tarball(files, r.date)
	if err != nil {
		return nil, err
	}
	about, err := tarball([]entry{{"./control", 0o644, fmt.Appendf(nil, control, r.version, arch, size)}, {"./md5sums", 0o644, sums}}, r.date)
	if err != nil {
		return nil, err
	}
	out := []byte("!<arch>\n")
	for _, member := range []entry{{name: "debian-binary", data: []byte("2.0\n")}, {name: "control.tar.gz", data: about}, {name: "data.tar.gz", data: content}} {
		out = fmt.Appendf(out, "%-16s%-12d%-6d%-6d%-8s%-10d`\n", member.name, r.date.Unix(), 0, 0, "100644", len(member.data))
		if out = append(out, member.data...); len(out)%2 == 1 {
			out = append(out, '\n')
		}
	}
	return out, nil
}

package faultnet

import "runtime/debug"

const release = "0.2.0"

// Version gives the release and, in a faultnet binary that was built from a clone, the commit.
func Version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Path != "faultnet" {
		return release
	}
	commit, modified := "", ""
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			commit = "+" + setting.Value[:min(12, len(setting.Value))]
		} else if setting.Key == "vcs.modified" && setting.Value == "true" {
			modified = ".modified"
		}
	}
	return release + commit + modified
}

package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"strings"
	"time"
)

func gzipped(data []byte) ([]byte, error) {
	var out bytes.Buffer
	w, err := gzip.NewWriterLevel(&out, gzip.BestCompression)
	if err != nil {
		return nil, err
	}
	_, err = w.Write(data)
	err = errors.Join(err, w.Close())
	return out.Bytes(), err
}

// tarball lists each folder before its files, which dpkg needs.
func tarball(files []entry, date time.Time) ([]byte, error) {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	listed := map[string]bool{}
	for _, file := range files {
		folder := ""
		for _, step := range strings.SplitAfter(file.name, "/") {
			folder += step
			header := &tar.Header{Name: folder, Typeflag: tar.TypeDir, Mode: 0o755, ModTime: date, Uname: "root", Gname: "root", Format: tar.FormatGNU}
			if folder == file.name {
				header.Typeflag, header.Mode, header.Size = tar.TypeReg, int64(file.mode), int64(len(file.data))
			}
			if listed[folder] {
				continue
			}
			listed[folder] = true
			if err := w.WriteHeader(header); err != nil {
				return nil, err
			}
		}
		if _, err := w.Write(file.data); err != nil {
			return nil, err
		}
	}
	if err := w.Close(); err != nil {
		return nil, err
	}
	return gzipped(out.Bytes())
}

func zipped(files []entry, date time.Time) ([]byte, error) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, file := range files {
		header := &zip.FileHeader{Name: file.name, Method: zip.Deflate, Modified: date}
		header.SetMode(file.mode)
		content, err := w.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		if _, err := content.Write(file.data); err != nil {
			return nil, err
		}
	}
	err := w.Close()
	return out.Bytes(), err
}

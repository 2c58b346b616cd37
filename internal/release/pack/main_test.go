package main

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"testing"
)

func TestZipHoldsAnExecutableBootstrap(t *testing.T) {
	packed, err := pack([]byte("binary"))
	if err != nil {
		t.Fatal(err)
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		t.Fatal(err)
	}
	content, err := fs.ReadFile(archive, "bootstrap")
	if err != nil || string(content) != "binary" || len(archive.File) != 1 || archive.File[0].Mode() != 0o755 {
		t.Errorf("got %q with mode %v, %v", content, archive.File[0].Mode(), err)
	}
}

// Command npm writes sdk/js as an npm tarball into a directory: npm DIR
//
// It stands in for npm pack, so that packaging needs only Go.
package main

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/phone-otp/phone-otp/internal/version"
)

//nolint:gosec // The path comes from the Makefile.
func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: npm DIR")
	}
	tarball, err := pack(os.DirFS("sdk/js"))
	if err == nil {
		err = os.WriteFile(filepath.Join(os.Args[1], "phone-otp-"+version.Number+".tgz"), tarball, 0o644)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func shipped(name string) bool {
	return name == "package.json" || name == "README.md" || strings.HasPrefix(name, "src/") || strings.HasPrefix(name, "types/")
}

func pack(source fs.FS) ([]byte, error) {
	var out bytes.Buffer
	compressed := gzip.NewWriter(&out)
	archive := tar.NewWriter(compressed)
	err := fs.WalkDir(source, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !shipped(name) {
			return err
		}
		content, err := fs.ReadFile(source, name)
		if err != nil {
			return err
		}
		err = archive.WriteHeader(&tar.Header{
			Name: "package/" + name, Size: int64(len(content)), Mode: 0o644, ModTime: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC),
		})
		if err == nil {
			_, err = archive.Write(content)
		}
		return err
	})
	err = errors.Join(err, archive.Close(), compressed.Close())
	return out.Bytes(), err
}

// Command pack zips each binary as a Lambda deployment package: pack DIR BINARY...
//
// It stands in for zip, which may not be installed and records the time.
package main

import (
	"archive/zip"
	"bytes"
	"log"
	"os"
	"path/filepath"
	"time"
)

//nolint:gosec // The paths come from the Makefile.
func main() {
	if len(os.Args) < 3 {
		log.Fatal("usage: pack DIR BINARY...")
	}
	for _, path := range os.Args[2:] {
		binary, err := os.ReadFile(path)
		if err != nil {
			log.Fatal(err)
		}
		archive, err := pack(binary)
		if err != nil {
			log.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(os.Args[1], filepath.Base(path)+".zip"), archive, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

func pack(binary []byte) ([]byte, error) {
	header := &zip.FileHeader{Name: "bootstrap", Method: zip.Deflate, Modified: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
	header.SetMode(0o755)
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	file, err := archive.CreateHeader(header)
	if err != nil {
		return nil, err
	}
	if _, err := file.Write(binary); err != nil {
		return nil, err
	}
	err = archive.Close()
	return out.Bytes(), err
}

package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/phone-otp/phone-otp/internal/operator/textfile"
)

const sampleFile = "{\n  \"sms.brand\": \"Café\"\n}\n"

func inUTF16(order binary.ByteOrder, text string) string {
	data, _ := binary.Append(nil, order, utf16.Encode([]rune(text)))
	return string(data)
}

var goodFiles = map[string]string{
	"UTF-8":            sampleFile,
	"UTF-8 with a BOM": "\uFEFF" + sampleFile,
	"CRLF":             strings.ReplaceAll(sampleFile, "\n", "\r\n"),
	"UTF-16LE":         inUTF16(binary.LittleEndian, "\uFEFF"+strings.ReplaceAll(sampleFile, "\n", "\r\n")),
	"UTF-16BE":         inUTF16(binary.BigEndian, "\uFEFF"+sampleFile),
	"bare UTF-16LE":    inUTF16(binary.LittleEndian, sampleFile),
	"bare UTF-16BE":    inUTF16(binary.BigEndian, sampleFile),
}

var badFiles = map[string]struct{ file, cause string }{
	"Windows-1252":   {strings.ReplaceAll(sampleFile, "é", "\xe9"), "line 2: neither UTF-8 nor UTF-16; save the file as UTF-8"},
	"cut UTF-16":     {goodFiles["UTF-16LE"][:9], "save the file as UTF-8"},
	"UTF-32":         {"\xff\xfe\x00\x00{\x00\x00\x00}\x00\x00\x00", "save the file as UTF-8"},
	"empty":          {" \r\n", "is empty"},
	"trailing comma": {"{\r\n\"sms.paused\":true,\r\n}", "line 3"},
	"too large":      {`{"sms.brand":"` + strings.Repeat("x", maxSettingsFile) + `"}`, "at most 1 MiB"},
	"another file":   {manyKeys(), "has 1000 keys"},
	"a list":         {"[]", "JSON object"},
	"a repeated key": {`{"sms.paused":true,"sms.paused":false}`, "appears twice"},
}

func manyKeys() string {
	keys := map[int]bool{}
	for i := range 1000 {
		keys[i] = true
	}
	data, _ := json.Marshal(keys)
	return string(data)
}

func saved(t *testing.T, file string) string {
	path := filepath.Join(t.TempDir(), "settings.json")
	must(t, os.WriteFile(path, []byte(file), 0o600))
	return path
}

func TestImportReadsFilesAsEditorsSaveThem(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		for name, file := range goodFiles {
			t.Run(name, func(t *testing.T) {
				s.importing("{}", "--replace").ok(t)
				s.run("settings", "import", saved(t, file)).ok(t)
				s.run("settings", "export").ok(t, `{ "sms.brand": "Café" }`)
			})
		}
	})
}

func TestImportNamesWhatIsWrongWithAFile(t *testing.T) {
	onBoth(t, func(t *testing.T, s *service) {
		for name, c := range badFiles {
			t.Run(name, func(t *testing.T) {
				s.run("settings", "import", saved(t, c.file), "--replace").fails(t, "settings.json", c.cause)
			})
		}
		s.run("settings", "import", filepath.Join(t.TempDir(), "absent.json")).fails(t, "absent.json")
		s.wantStored("{}")
	})
}

// FuzzReadSettingsFile holds that what is accepted is clean, and reads the same saved as UTF-16.
func FuzzReadSettingsFile(f *testing.F) {
	for _, file := range goodFiles {
		f.Add([]byte(file))
	}
	for _, c := range badFiles {
		f.Add([]byte(c.file[:min(len(c.file), 1000)]))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		values, err := readSettingsFile("-", bytes.NewReader(data))
		if err != nil {
			return
		}
		first, err := json.Marshal(values)
		if err != nil || values == nil || !utf8.Valid(first) {
			t.Fatalf("accepted %q as %q: %v", data, first, err)
		}
		text, err := io.ReadAll(textfile.NewReader(bytes.NewReader(data)))
		must(t, err)
		again, err := readSettingsFile("-", strings.NewReader(inUTF16(binary.LittleEndian, "\uFEFF"+string(text))))
		must(t, err)
		if second, _ := json.Marshal(again); !bytes.Equal(first, second) {
			t.Fatalf("%s became %s", first, second)
		}
	})
}

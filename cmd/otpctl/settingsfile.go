package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"unicode/utf8"

	"github.com/phone-otp/phone-otp/internal/operator/textfile"
	"github.com/phone-otp/phone-otp/internal/settings"
)

// openInput opens the file at path, or stdin for "-".
func openInput(path string, stdin io.Reader) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(stdin), nil
	}
	return os.Open(path) //nolint:gosec // The operator names the file.
}

// settingsFlag reads the value of --settings: JSON, or else a file's name.
func settingsFlag(value string, stdin io.Reader) (values settings.Values, err error) {
	switch text := strings.TrimSpace(value); {
	case text == "":
		return settings.Values{}, nil
	case strings.HasPrefix(text, "{"):
		values, err = settings.Parse([]byte(text))
	default:
		if values, err = readSettingsFile(value, stdin); errors.Is(err, os.ErrNotExist) || errors.Is(err, syscall.ENAMETOOLONG) {
			err = errors.New(`must be a JSON object, such as '{"guard.mode":"off"}', or the name of a file that holds one`)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("--settings: %w", err)
	}
	return values, nil
}

// maxSettingsFile is more than the table's one item of settings can hold, with room for indentation.
const maxSettingsFile = 1 << 20

func readSettingsFile(path string, stdin io.Reader) (settings.Values, error) {
	file, err := openInput(path, stdin)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(textfile.NewReader(file), maxSettingsFile+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxSettingsFile {
		return nil, errors.New("is too large: a settings file may have at most 1 MiB")
	}
	// A legacy code page cannot be told from another, and a wrong guess would garble every text.
	if at := bytes.IndexFunc(data, func(r rune) bool { return r == 0 || r == utf8.RuneError }); at >= 0 {
		return nil, fmt.Errorf("line %d: neither UTF-8 nor UTF-16; save the file as UTF-8", 1+bytes.Count(data[:at], []byte("\n")))
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, errors.New("is empty; for no settings, write {}")
	}
	values, err := settings.Parse(data)
	// Each unknown key would otherwise get a line of its own.
	if known := len(settings.Defaults()); len(values) > 2*known {
		return nil, fmt.Errorf("has %d keys, and there are only %d settings; is it the right file?", len(values), known)
	}
	return values, err
}

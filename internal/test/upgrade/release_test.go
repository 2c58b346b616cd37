package upgrade

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// releasedCommit is the release that may share a table with today's source.
const releasedCommit = "369b751"

// programs holds what this test builds. Git ignores it, and it spares later runs the build.
var programs = rig.Path(".tools/upgrade")

// needRelease builds both releases, or skips the test in a clone that lacks the old one.
func needRelease(t *testing.T) {
	if err := exec.Command("git", "-C", rig.Path(""), "cat-file", "-e", releasedCommit).Run(); err != nil {
		t.Skipf("this clone lacks commit %s, so only its saved tables are checked: %v", releasedCommit, err)
	}
	for _, build := range []func() (string, error){buildRelease, buildToday} {
		if _, err := build(); err != nil {
			t.Fatal(err)
		}
	}
}

// buildRelease returns a directory with the release's functions and otpctl.
var buildRelease = sync.OnceValues(func() (string, error) {
	bin := filepath.Join(programs, releasedCommit)
	if _, err := os.Stat(bin); err == nil {
		return bin, nil
	}
	archive, err := exec.Command("git", "-C", rig.Path(""), "archive", "--format=zip", releasedCommit).Output()
	if err != nil {
		return "", err
	}
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return "", err
	}
	source := fmt.Sprint(bin, "-", os.Getpid())
	defer os.RemoveAll(source)
	if err := os.CopyFS(source, files); err != nil {
		return "", err
	}
	// The directory gets its name last, so that an interrupted build is never taken for a whole one.
	built := filepath.Join(source, "bin")
	if err := build(source, built, "./functions/...", "./cmd/otpctl"); err != nil {
		return "", err
	}
	return bin, os.Rename(built, bin)
})

// buildToday returns a directory with today's otpctl. Today's functions run in process.
var buildToday = sync.OnceValues(func() (string, error) {
	// Reading the directory tells go test that a cached result depends on it.
	if _, err := os.ReadDir(rig.Path("cmd/otpctl")); err != nil {
		return "", err
	}
	bin := filepath.Join(programs, "today")
	return bin, build(rig.Path(""), bin, "./cmd/otpctl")
})

func build(source, bin string, packages ...string) error {
	cmd := exec.Command("go", append([]string{"build", "-buildvcs=false", "-ldflags=-s -w", "-o", bin + "/"}, packages...)...)
	cmd.Dir = source
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("building in %s: %w\n%s", source, err, out)
	}
	return nil
}

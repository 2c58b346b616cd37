// Package version names this release.
package version

// Number is a constant and not taken from git, so that the same source builds the same bytes anywhere.
// The template's Version output repeats it, and a test keeps the two equal.
const Number = "0.3.0"

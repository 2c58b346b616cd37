// Package js lets the local server serve the browser's source as it is, with no build step.
package js

import "embed"

// Files holds the src folder.
//
//go:embed src
var Files embed.FS

// Package web serves the demo, and the element's source for it.
package web

import (
	"embed"
	"io/fs"
	"net/http"

	"github.com/phone-otp/phone-otp/sdk/js"
)

//go:embed phone-otp.js demo
var files embed.FS

// Mount serves the demo at / and the module at /phone-otp.js. Each path is exact, so that any other is left to the API.
func Mount(mux *http.ServeMux) {
	serve(mux, "/{$}", files, "demo/index.html")
	for prefix, from := range map[string]fs.FS{"/": files, "/sdk/": js.Files} {
		// Embedded files can always be read.
		_ = fs.WalkDir(from, ".", func(name string, entry fs.DirEntry, _ error) error {
			if !entry.IsDir() {
				serve(mux, prefix+name, from, name)
			}
			return nil
		})
	}
}

func serve(mux *http.ServeMux, pattern string, from fs.FS, name string) {
	mux.HandleFunc("GET "+pattern, func(w http.ResponseWriter, r *http.Request) {
		// An app under development imports the module from its own origin.
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("Content-Security-Policy", "default-src 'self'; require-trusted-types-for 'script'")
		http.ServeFileFS(w, r, from, name)
	})
}

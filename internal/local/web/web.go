// Package web holds the browser module, and the demo page that the local server shows it on.
package web

import (
	"embed"
	"net/http"
)

//go:embed phone-otp.js demo
var files embed.FS

// routes maps each URL pattern to its file. They are exact, so that any other path is left to the API.
var routes = map[string]string{
	"/{$}":           "demo/index.html",
	"/demo/demo.js":  "demo/demo.js",
	"/demo/demo.css": "demo/demo.css",
	"/demo/icon.svg": "demo/icon.svg",
	"/phone-otp.js":  "phone-otp.js",
}

// Mount serves the demo at / and the module at /phone-otp.js.
func Mount(mux *http.ServeMux) {
	for pattern, name := range routes {
		mux.HandleFunc("GET "+pattern, func(w http.ResponseWriter, r *http.Request) {
			// An app under development imports the module from its own origin.
			w.Header().Set("Access-Control-Allow-Origin", "*")
			w.Header().Set("Content-Security-Policy", "default-src 'self'; require-trusted-types-for 'script'")
			http.ServeFileFS(w, r, files, name)
		})
	}
}

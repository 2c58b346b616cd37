package main

import (
	"embed"
	"html/template"
	"net/http"
)

//go:embed pages
var pageFiles embed.FS

var pages = template.Must(template.ParseFS(pageFiles, "pages/*.html"))

// view is what a page shows.
type view struct {
	OTPURL, Email, Phone, ChallengeID string
	// Problem says why a form was refused.
	Problem string
}

func (a *app) show(w http.ResponseWriter, page string, v view) error {
	v.OTPURL = a.otpURL
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	if v.Problem != "" {
		w.WriteHeader(http.StatusUnprocessableEntity)
	}
	return pages.ExecuteTemplate(w, page+".html", v)
}

func (a *app) signUpPage(w http.ResponseWriter, _ *http.Request, _ session) error {
	return a.show(w, "signup", view{})
}

func (a *app) passwordPage(w http.ResponseWriter, _ *http.Request, _ session) error {
	return a.show(w, "signin", view{})
}

func (a *app) codePage(w http.ResponseWriter, _ *http.Request, s session) error {
	return a.show(w, "code", view{ChallengeID: s.challengeID})
}

func (a *app) homePage(w http.ResponseWriter, r *http.Request, s session) error {
	u, err := a.findUser(r.Context(), s.userID)
	if err != nil {
		return err
	}
	return a.show(w, "home", view{Email: u.email, Phone: u.phone})
}

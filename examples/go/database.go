package main

import (
	"context"
	"database/sql"

	_ "modernc.org/sqlite"
)

const schema = `
CREATE TABLE IF NOT EXISTS users (
	id            TEXT PRIMARY KEY,
	email         TEXT NOT NULL UNIQUE COLLATE NOCASE,
	password_hash BLOB NOT NULL,
	phone         TEXT NOT NULL UNIQUE,
	challenge_id  TEXT NOT NULL UNIQUE -- The verification that made this account.
);
CREATE TABLE IF NOT EXISTS sessions (
	token        TEXT PRIMARY KEY,
	replaces     TEXT NOT NULL,
	expires_at   INTEGER NOT NULL,
	stage        TEXT NOT NULL,
	attempt_id   TEXT NOT NULL,
	user_id      TEXT NOT NULL,
	challenge_id TEXT NOT NULL
);`

func openDatabase(path string) (*sql.DB, error) {
	db, err := sql.Open("sqlite", path)
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1) // SQLite has one writer at a time.
	_, err = db.Exec(schema)
	return db, err
}

type user struct {
	id, email, phone string
	passwordHash     []byte
}

func (a *app) findUser(ctx context.Context, id string) (user, error) {
	u := user{id: id}
	err := a.db.QueryRowContext(ctx, `SELECT email, phone FROM users WHERE id = ?`, id).Scan(&u.email, &u.phone)
	return u, err
}

func (a *app) findUserByEmail(ctx context.Context, email string) (user, error) {
	var u user
	err := a.db.QueryRowContext(ctx, `SELECT id, email, phone, password_hash FROM users WHERE email = ?`, email).
		Scan(&u.id, &u.email, &u.phone, &u.passwordHash)
	return u, err
}

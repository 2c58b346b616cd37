package store

import "strconv"

// ChangeID names one write. The item keeps it, so that when a reply is lost and the write is
// repeated, it counts once.
//
// A request has one ChangeID. Where it writes to the same item more than once, each later write
// takes an id from one of the methods below, or it would be mistaken for a repeat of the first.
type ChangeID string

// Undo is for the write that takes this one back.
func (id ChangeID) Undo() ChangeID { return id + "-" }

// AfterCaptcha is for asking again once a captcha has been passed.
func (id ChangeID) AfterCaptcha() ChangeID { return id + "v" }

// Failover is for the nth further text that one request pays for.
func (id ChangeID) Failover(n int) ChangeID { return id + "f" + ChangeID(strconv.Itoa(n)) }

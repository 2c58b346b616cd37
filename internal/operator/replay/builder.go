package replay

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"
)

// builder gathers a file's rows into visits. A visit's phone, label and address need be on only one
// of its rows, since a log often has them only for the send.
type builder struct {
	traffic *Traffic
	phones  *phoneReader
	byID    map[string]int
	labels  map[string]string
	// firstLine and client are by visit. client is the address of its send, or else of any row.
	firstLine []int
	client    []netip.Addr
}

func newBuilder(phones *phoneReader) *builder {
	return &builder{traffic: new(Traffic), phones: phones, byID: map[string]int{}, labels: map[string]string{}}
}

func (b *builder) add(line int, c cells) error {
	at, err := parseTime(c[timeColumn])
	if err != nil {
		return err
	}
	event, err := parseEvent(c[eventColumn])
	if err != nil {
		return err
	}
	channel, err := parseChannel(c[channelColumn])
	if err != nil {
		return err
	}
	if c[idColumn] == "" || isNull(c[idColumn]) {
		return errors.New("id is empty")
	}
	if label := c[labelColumn]; isNull(label) || isMissing(label) && (label == c[phoneColumn] || label == c[ipColumn]) {
		c[labelColumn] = ""
	}
	for _, column := range []int{phoneColumn, ipColumn} {
		if isMissing(c[column]) {
			c[column] = ""
		}
		if c[column] == "" && event == Send {
			return fmt.Errorf("%s is empty, and a send needs one", columnNames[column])
		}
	}
	visit := b.visit(c[idColumn], line)
	if err := b.describe(visit, c, line, at); err != nil {
		return err
	}
	var client netip.Addr
	if c[ipColumn] != "" {
		if client, err = parseClient(c[ipColumn]); err != nil {
			return err
		}
		if event == Send || !b.client[visit].IsValid() {
			b.client[visit] = client
		}
	}
	b.traffic.AddRequest(visit, event, channel, at, client)
	return nil
}

// visit finds or makes the visit with this id. What is kept of a cell is cloned, or it would hold
// its whole line in memory.
func (b *builder) visit(id string, line int) int {
	visit, known := b.byID[id]
	if !known {
		id = strings.Clone(id)
		visit = b.traffic.AddVisit(Visit{ID: id})
		b.byID[id], b.firstLine, b.client = visit, append(b.firstLine, line), append(b.client, netip.Addr{})
	}
	return visit
}

func (b *builder) describe(visit int, c cells, line int, at time.Time) error {
	v := &b.traffic.visits[visit]
	differs := func(column string) error {
		return fmt.Errorf("%s differs from that of an earlier row with this id, which first appears on line %d", column, b.firstLine[visit])
	}
	if text := c[phoneColumn]; text != "" && text != v.Phone {
		number, err := b.phones.read(text, line, at)
		if err != nil {
			return err
		}
		if v.Phone == "" {
			v.Phone = strings.Clone(number)
		} else if !b.phones.same(v.Phone, number, at) {
			return differs("phone")
		}
	}
	if label := c[labelColumn]; label != "" && label != v.Label {
		if v.Label != "" {
			return differs("label")
		}
		if b.labels[label] == "" {
			label = strings.Clone(label)
			b.labels[label] = label
		}
		v.Label = b.labels[label]
	}
	return nil
}

func (b *builder) finish() (*Traffic, error) {
	if len(b.traffic.rows) == 0 {
		return nil, errors.New("it has a header but no rows")
	}
	if err := b.phones.finish(); err != nil {
		return nil, err
	}
	for i, row := range b.traffic.rows {
		if row.client.IsValid() && b.traffic.visits[row.visit].Phone != "" {
			continue
		}
		// A right code alone, whose send came before the export began, is passed over in the replay.
		if row.event == Resend && (!b.client[row.visit].IsValid() || b.traffic.visits[row.visit].Phone == "") {
			return nil, fmt.Errorf("line %d: this id has a resend, but no row with its phone and ip", b.firstLine[row.visit])
		}
		b.traffic.rows[i].client = b.client[row.visit]
	}
	return b.traffic, nil
}

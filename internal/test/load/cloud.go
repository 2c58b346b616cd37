package main

import (
	"bytes"
	"encoding/json"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/test/rig"
)

// faultEvery is how many store calls there are to one fault.
const faultEvery = 50

// webhookPath is where WhatsApp messages and calls go.
const webhookPath = "/webhook"

// faultyCloud is the table and the inbox, with faults. The emulator sorts all its keys on each
// insert, so the items are spread over many.
type faultyCloud struct {
	shards        [256]*local.Cloud
	calls, faults atomic.Int64
}

func newFaultyCloud(onText func(local.Text)) (c *faultyCloud, err error) {
	c = new(faultyCloud)
	for i := range c.shards {
		if c.shards[i], err = local.NewCloud(time.Now); err != nil {
			return nil, err
		}
		c.shards[i].Inbox.OnText = onText
	}
	return c, nil
}

//nolint:gosec // Faults need no secure generator.
func (c *faultyCloud) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body) // The emulator refuses a body that is cut short.
	if r.URL.Path == webhookPath {
		message := rig.ReadWebhook(body)
		c.shards[0].Inbox.Receive(message.Channel, message.To, message.Text)
		return
	}
	r.Body = io.NopCloser(bytes.NewReader(body))
	var call struct {
		Key struct{ PK struct{ S string } }
	}
	if json.Unmarshal(body, &call) != nil {
		c.shards[0].Inbox.ServeHTTP(w, r)
		return
	}
	shard := c.shards[crc32.ChecksumIEEE([]byte(call.Key.PK.S))%uint32(len(c.shards))]
	if c.calls.Add(1); rand.IntN(faultEvery) > 0 {
		shard.ServeHTTP(w, r)
		return
	}
	switch c.faults.Add(1) % 3 {
	case 0:
		http.Error(w, `{"__type":"InternalServerError"}`, http.StatusInternalServerError)
	case 1:
		http.Error(w, `{"__type":"ThrottlingException"}`, http.StatusBadRequest)
	default:
		// The write lands, and the connection drops.
		local.Serve(shard, r).Body.Close()
		panic(http.ErrAbortHandler)
	}
}

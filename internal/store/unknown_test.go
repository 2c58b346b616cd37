package store

import "testing"

type part struct {
	N int `json:"n"`
}

type document struct {
	Count int    `json:"count,omitempty"`
	Main  part   `json:"main"`
	Spare *part  `json:"spare,omitempty"`
	List  []part `json:"list,omitempty"`
}

func TestEncodeKeepsWhatALaterReleaseAdded(t *testing.T) {
	const stored = `{"count":1,"main":{"n":1,"new":"m"},"list":[{"n":2,"new":"l"}],"new":12345678901234567890}`
	for name, c := range map[string]struct {
		change func(*document)
		want   string
	}{
		"no change": {func(*document) {}, stored},
		"a known field is removed": {
			func(d *document) { d.Count = 0 }, `{"list":[{"n":2,"new":"l"}],"main":{"n":1,"new":"m"},"new":12345678901234567890}`,
		},
		"an object moves, and a new one takes its place": {
			func(d *document) { d.Spare, d.Main, d.List = new(d.Main), part{7}, nil },
			`{"count":1,"main":{"n":7},"new":12345678901234567890,"spare":{"n":1,"new":"m"}}`,
		},
		"a list grows": {
			func(d *document) { d.List = append(d.List, part{3}) },
			`{"count":1,"list":[{"n":2,"new":"l"},{"n":3}],"main":{"n":1,"new":"m"},"new":12345678901234567890}`,
		},
	} {
		r, err := Decode[document]("key", Item{Doc: []byte(stored), Version: "v"})
		c.change(&r.Value)
		if got, encodeErr := r.Encode(r.Value); string(got) != c.want || err != nil || encodeErr != nil {
			t.Errorf("%s: got %s, %v, %v", name, got, err, encodeErr)
		}
	}
}

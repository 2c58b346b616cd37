package phone

import (
	"fmt"
	"strings"
	"testing"
)

func TestRangeMayNameItsCountry(t *testing.T) {
	for list, want := range map[string]string{
		"+1287XXXXXXX": "US", "ca:+1287xxxxxxx": "CA", "+1287XXXXXXX CA:+1287XXXXXXX +12875552671": "CA", "CA:+1288XXXXXXX": "US",
	} {
		var o ReadOptions
		for text := range strings.FieldsSeq(list) {
			r, err := ParseRange(text)
			if err != nil {
				t.Fatal(err)
			}
			o.ExtraMobiles = append(o.ExtraMobiles, r)
		}
		if n, err := Read("+12875552671", o); n.Country != want {
			t.Errorf("%s: got %+v, %v", list, n, err)
		}
	}
}

func TestBadRangeNamesTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"": "an X for each", "+22087": "an X for each", "+1XXXXXXXXXX": "an X for each", "+1287XXX5XXX": "an X for each",
		"1287XXXXXXX": "an X for each", "+1287XXXXXXXXXXXXX": "an X for each", "+1287XXXXXXX:CA": `as in "CA:+1273XXXXXXX"`,
		":+1287XXXXXXX": "ISO region", "UK:+4474XXXXXXXXX": "GB", "CA:+4474XXXXXXXXX": "start with +1", "GM:+22XXXXXXXXXX": "start with +220",
	} {
		if _, err := ParseRange(text); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

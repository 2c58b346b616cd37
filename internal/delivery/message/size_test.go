package message

import (
	"strings"
	"testing"
)

func TestMeasure(t *testing.T) {
	a := func(n int) string { return strings.Repeat("a", n) }
	for _, c := range []struct {
		name, text string
		want       Size
	}{
		{"a full GSM segment", a(160), Size{"GSM-7", 160, 1}},
		{"one more splits", a(161), Size{"GSM-7", 161, 2}},
		{"two full GSM parts", a(306), Size{"GSM-7", 306, 2}},
		{"a part holds 153", a(307), Size{"GSM-7", 307, 3}},
		{"the basic alphabet has 127 characters", gsmBasic, Size{"GSM-7", 127, 1}},
		{"extension characters count double", "\f^{}\\[~]|€", Size{"GSM-7", 20, 1}},
		{"an extension character does not straddle", a(152) + "€" + a(152), Size{"GSM-7", 306, 3}},
		{"some accents are GSM", "éàñüßÇ", Size{"GSM-7", 6, 1}},
		{"one other character switches all", "ç€" + a(68), Size{"UCS-2", 70, 1}},
		{"a backtick is not GSM", "`", Size{"UCS-2", 1, 1}},
		{"UCS-2 splits past 70", "ó" + a(70), Size{"UCS-2", 71, 2}},
		{"two full UCS-2 parts", "ó" + a(133), Size{"UCS-2", 134, 2}},
		{"a surrogate pair counts double and does not straddle", a(66) + "😀" + a(66), Size{"UCS-2", 134, 3}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := Measure(c.text); got != c.want {
				t.Errorf("got %+v, want %+v", got, c.want)
			}
		})
	}
}

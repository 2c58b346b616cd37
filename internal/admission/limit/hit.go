package limit

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"slices"
	"time"
)

// hit is one admitted event, or several that were merged. It is packed so that sixty fit in one
// billed kilobyte: 6 bytes of time in Unix milliseconds, then 5 that are either a digest of the
// event's id, or mergedMark and a count.
type hit [11]byte

var mergedMark = [3]byte{0xFF, 0xFF, 0xFF}

func hitAt(at time.Time) (h hit) {
	copy(h[:6], binary.BigEndian.AppendUint64(nil, uint64(at.UnixMilli()))[2:]) //nolint:gosec // Not before 1970.
	return h
}

func newHit(id string, at time.Time) hit {
	h, digest := hitAt(at), sha256.Sum256([]byte(id))
	copy(h[6:], digest[:])
	if h.merged() {
		h[6] = 0
	}
	return h
}

func mergedHit(count int, at time.Time) hit {
	h := hitAt(at)
	copy(h[6:], mergedMark[:])
	binary.BigEndian.PutUint16(h[9:], uint16(min(count, 1<<16-1))) //nolint:gosec // Bounded just before.
	return h
}

func (h hit) at() time.Time {
	return time.UnixMilli(int64(binary.BigEndian.Uint64(h[:]) >> 16)) //nolint:gosec // 48 bits fit.
}

func (h hit) merged() bool { return [3]byte(h[6:9]) == mergedMark }

func (h hit) count() int {
	if h.merged() {
		return int(binary.BigEndian.Uint16(h[9:]))
	}
	return 1
}

func (h hit) sameRequest(other hit) bool { return [5]byte(h[6:]) == [5]byte(other[6:]) }

// MarshalText writes the hits end to end, in base64.
func (w Window) MarshalText() ([]byte, error) {
	var packed []byte
	for _, h := range w {
		packed = append(packed, h[:]...)
	}
	return base64.RawStdEncoding.AppendEncode(nil, packed), nil
}

// UnmarshalText reverses MarshalText.
func (w *Window) UnmarshalText(text []byte) error {
	packed, err := base64.RawStdEncoding.AppendDecode(nil, text)
	if err != nil || len(packed)%len(hit{}) != 0 {
		return errors.New("malformed limit window")
	}
	*w = nil
	for chunk := range slices.Chunk(packed, len(hit{})) {
		*w = append(*w, hit(chunk))
	}
	return nil
}

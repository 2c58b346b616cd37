package settings

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
)

// Parse reads one JSON object in UTF-8. It refuses a key that appears twice, since one of the two
// values would be lost without a word.
func Parse(data []byte) (Values, error) {
	var values Values
	err := json.Unmarshal(data, &values)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("line %d: not valid JSON: %w", 1+bytes.Count(data[:syntax.Offset], []byte("\n")), err)
	}
	if err != nil || values == nil {
		return nil, errors.New("must be a JSON object")
	}
	// The object is known to be well formed, so the decoder cannot fail from here on.
	decoder, seen := json.NewDecoder(bytes.NewReader(data)), map[json.Token]bool{}
	for _, _ = decoder.Token(); decoder.More(); _ = decoder.Decode(new(json.RawMessage)) {
		name, _ := decoder.Token()
		if seen[name] {
			return nil, fmt.Errorf("%.60q appears twice", name)
		}
		seen[name] = true
	}
	return values, nil
}

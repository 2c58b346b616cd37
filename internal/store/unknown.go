package store

import (
	"bytes"
	"encoding/json"
)

// Encode gives the document for value, as a change to r. It keeps the fields of the stored document
// that T lacks, so that a later release's data survives a rollback. An object inside the document
// keeps its unknown fields for as long as its known ones stay the same.
func (r Record[T]) Encode(value T) ([]byte, error) {
	next, err := json.Marshal(value)
	if err != nil || !bytes.HasPrefix(r.item.Doc, []byte("{")) {
		return next, err
	}
	before, err := Decode[T](r.Key, r.item)
	if err != nil {
		return nil, err
	}
	known, err := json.Marshal(before.Value)
	switch {
	case err != nil:
		return nil, err
	case bytes.Equal(known, r.item.Doc):
		return next, nil
	case bytes.Equal(known, next):
		return r.item.Doc, nil
	}

	originals := map[string]json.RawMessage{}
	pairUp(known, r.item.Doc, originals)
	merged, knownFields := members(restore(next, originals)), members(known)
	for name, stored := range members(r.item.Doc) {
		if knownFields[name] == nil && merged[name] == nil {
			merged[name] = stored
		}
	}
	return json.Marshal(merged)
}

// members is empty for anything but an object, and elements for anything but an array.
func members(raw json.RawMessage) map[string]json.RawMessage {
	object := map[string]json.RawMessage{}
	if bytes.HasPrefix(raw, []byte("{")) {
		_ = json.Unmarshal(raw, &object) // It has been decoded or encoded before.
	}
	return object
}

func elements(raw json.RawMessage) (array []json.RawMessage) {
	if bytes.HasPrefix(raw, []byte("[")) {
		_ = json.Unmarshal(raw, &array) // It has been decoded or encoded before.
	}
	return array
}

// pairUp maps each object inside known, as this release writes it, to the stored one that it was read from.
func pairUp(known, stored json.RawMessage, originals map[string]json.RawMessage) {
	storedMembers, storedElements := members(stored), elements(stored)
	pair := func(known, stored json.RawMessage) {
		if bytes.HasPrefix(known, []byte("{")) && stored != nil {
			originals[string(known)] = stored
		}
		pairUp(known, stored, originals)
	}
	for name, member := range members(known) {
		pair(member, storedMembers[name])
	}
	for i, element := range elements(known) {
		if i < len(storedElements) {
			pair(element, storedElements[i])
		}
	}
}

// restore puts the stored form in place of each object that is unchanged, wherever it has moved to.
func restore(raw json.RawMessage, originals map[string]json.RawMessage) json.RawMessage {
	if original, ok := originals[string(raw)]; ok {
		return original
	}
	var rebuilt any = raw
	if object := members(raw); len(object) > 0 {
		for name, member := range object {
			object[name] = restore(member, originals)
		}
		rebuilt = object
	}
	if array := elements(raw); len(array) > 0 {
		for i, element := range array {
			array[i] = restore(element, originals)
		}
		rebuilt = array
	}
	encoded, _ := json.Marshal(rebuilt) // It is made of valid JSON.
	return encoded
}

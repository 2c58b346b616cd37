package dynamo

import (
	"context"
	"fmt"
	"hash/crc32"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/phone-otp/phone-otp/internal/store"
)

// A counter is the number attribute counterPrefix + its name. The id of each change goes into one
// of idSlots attributes, chosen by its hash, which bounds the item's size. A repeat is recognised
// unless another change took that slot in between, and is then counted twice.
const (
	counterPrefix = "n_"
	idSlots       = 32
)

func slotOf(id string) string { return fmt.Sprintf("i%d", crc32.ChecksumIEEE([]byte(id))%idSlots) }

// Add implements store.Store.
func (t *Table) Add(ctx context.Context, key string, add store.Addition) (store.Item, bool, error) {
	slot := slotOf(add.ID)
	names := map[string]string{"#format": "format", "#ttl": "ttl", "#slot": slot, "#n": counterPrefix + add.Counter}
	values := attributes{":format": number(formatOf(key)), ":ttl": ttl(add.Expires), ":id": text(add.ID), ":by": number(add.By)}
	var set, condition string
	if add.Swap != nil {
		set, condition = replacing(*add.Swap, names, values)
	}
	condition = sameFormat + condition + " AND (attribute_not_exists(#slot) OR #slot <> :id)"
	if add.Below != nil {
		condition += " AND (attribute_not_exists(#n) OR #n < :below)"
		values[":below"] = number(*add.Below)
	}
	stored, held, err := t.update(ctx, maxAttempts, key, &dynamodb.UpdateItemInput{
		UpdateExpression:          new("SET #format = :format, #ttl = :ttl, #slot = :id" + set + " ADD #n :by"),
		ConditionExpression:       &condition,
		ExpressionAttributeNames:  names,
		ExpressionAttributeValues: values,
		ReturnValues:              types.ReturnValueAllNew,
	})
	if err != nil {
		return store.Item{}, false, err
	}
	item, err := decode(stored)
	if err != nil {
		return store.Item{}, false, err
	}
	return item, held || textOf(stored[slot]) == add.ID, nil
}

// Undo implements store.Store. While the slot holds the change's id, the change has landed and is not yet
// undone, so a write on that condition is safe to repeat. But another change may have taken the slot. So
// a change that is known to have landed first gets one try without that condition.
func (t *Table) Undo(ctx context.Context, key string, add store.Addition, knownLanded bool) error {
	subtract := func(attempts int, condition string, values attributes) error {
		values[":format"], values[":by"], values[":undone"] = number(formatOf(key)), number(-add.By), text(add.ID+"-")
		_, _, err := t.update(ctx, attempts, key, &dynamodb.UpdateItemInput{
			UpdateExpression:          new("SET #slot = :undone ADD #n :by"),
			ConditionExpression:       new("#format = :format AND " + condition),
			ExpressionAttributeNames:  map[string]string{"#format": "format", "#slot": slotOf(add.ID), "#n": counterPrefix + add.Counter},
			ExpressionAttributeValues: values,
		})
		return err
	}
	if knownLanded && subtract(1, "#slot <> :undone", attributes{}) == nil {
		return nil
	}
	return subtract(maxAttempts, "#slot = :id", attributes{":id": text(add.ID)})
}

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

// Add implements store.Store.
func (t *Table) Add(ctx context.Context, key string, add store.Addition) (store.Item, bool, error) {
	slot := fmt.Sprintf("i%d", crc32.ChecksumIEEE([]byte(add.ID))%idSlots)
	names := map[string]string{"#format": "format", "#ttl": "ttl", "#slot": slot, "#n": counterPrefix + add.Counter}
	values := attributes{":format": number(formatOf(key)), ":ttl": ttl(add.Expires), ":id": text(string(add.ID)), ":by": number(add.By)}
	var set, condition string
	if add.Swap != nil {
		set, condition = replacing(*add.Swap, names, values)
	}
	condition = sameFormat + condition + " AND (attribute_not_exists(#slot) OR #slot <> :id)"
	if add.Below != nil {
		condition += " AND (attribute_not_exists(#n) OR #n < :below)"
		values[":below"] = number(*add.Below)
	}
	attempts := maxAttempts
	if add.By < 0 {
		attempts = 1
	}
	stored, held, err := t.update(ctx, attempts, key, &dynamodb.UpdateItemInput{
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
	return item, held || textOf(stored[slot]) == string(add.ID), nil
}

// Package dynamo keeps the store in one DynamoDB table.
//
// An item has these attributes: pk, the key; format, the version of this layout and of the
// document in it; doc and rev, a JSON document and its version token; ttl, in epoch seconds; and
// the counters and change ids that add.go describes.
package dynamo

import (
	"context"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/phone-otp/phone-otp/internal/parallel"
	"github.com/phone-otp/phone-otp/internal/store"
)

type attributes = map[string]types.AttributeValue

// Table is a store.Store.
type Table struct {
	client *dynamodb.Client
	name   *string
}

// New opens the named table.
func New(cfg aws.Config, name string) *Table {
	// The SDK's retries wait up to seconds and cannot tell a hang from a slow reply; see retry.
	client := dynamodb.NewFromConfig(cfg, func(o *dynamodb.Options) {
		o.Retryer, o.RetryMaxAttempts = aws.NopRetryer{}, 0
	})
	return &Table{client: client, name: &name}
}

// Get implements store.Store.
func (t *Table) Get(ctx context.Context, key string) (store.Item, error) {
	out, err := retry(ctx, maxAttempts, t.client.GetItem,
		&dynamodb.GetItemInput{TableName: t.name, Key: primary(key), ConsistentRead: new(true)})
	if err != nil {
		return store.Item{}, err
	}
	return decode(out.Item)
}

// Swap implements store.Store. A retry of a write that landed fails its condition and gets back
// next, or what later writers made of it.
func (t *Table) Swap(ctx context.Context, key, from string, next store.Item, expires time.Time) (store.Item, error) {
	names, values := map[string]string{"#format": "format"}, attributes{":format": number(formatOf(key))}
	set, condition := replacing(store.Replacement{From: from, Next: next}, names, values)
	if !expires.IsZero() {
		set += ", #ttl = :ttl"
		names["#ttl"], values[":ttl"] = "ttl", ttl(expires)
	}
	stored, held, err := t.update(ctx, maxAttempts, key, &dynamodb.UpdateItemInput{
		UpdateExpression: new("SET #format = :format" + set), ConditionExpression: new(sameFormat + condition),
		ExpressionAttributeNames: names, ExpressionAttributeValues: values,
	})
	if err != nil {
		return store.Item{}, err
	}
	if held {
		return next, nil
	}
	return decode(stored)
}

// replacing gives what a write's SET clause and condition need to replace the document, and adds their
// names and values.
func replacing(r store.Replacement, names map[string]string, values attributes) (set, condition string) {
	names["#doc"], names["#rev"] = "doc", "rev"
	values[":doc"], values[":rev"] = text(string(r.Next.Doc)), text(r.Next.Version)
	switch r.From {
	case store.AnyVersion:
	case "":
		condition = " AND attribute_not_exists(#rev)"
	default:
		condition, values[":from"] = " AND #rev = :from", text(r.From)
	}
	return ", #doc = :doc, #rev = :rev", condition
}

// Together implements store.Store.
func (*Table) Together(calls ...func() error) error { return parallel.Do(calls...) }

// update makes a conditional write. When the condition fails it returns the item that failed it.
func (t *Table) update(ctx context.Context, attempts int, key string, in *dynamodb.UpdateItemInput) (item attributes, held bool, err error) {
	in.TableName, in.Key = t.name, primary(key)
	in.ReturnValuesOnConditionCheckFailure = types.ReturnValuesOnConditionCheckFailureAllOld
	out, err := retry(ctx, attempts, t.client.UpdateItem, in)
	if failed, ok := errors.AsType[*types.ConditionalCheckFailedException](err); ok {
		return failed.Item, false, nil
	}
	if err != nil {
		return nil, false, err
	}
	return out.Attributes, true, nil
}

func decode(attrs attributes) (store.Item, error) {
	if len(attrs) == 0 {
		return store.Item{}, nil
	}
	if err := checkFormat(attrs); err != nil {
		return store.Item{}, err
	}
	item := store.Item{Version: textOf(attrs["rev"])}
	if item.Version != "" {
		item.Doc = []byte(textOf(attrs["doc"]))
	}
	for name, value := range attrs {
		if counter, ok := strings.CutPrefix(name, counterPrefix); ok {
			if item.Counts == nil {
				item.Counts = map[string]int64{}
			}
			item.Counts[counter] = numberOf(value)
		}
	}
	return item, nil
}

func primary(key string) attributes { return attributes{"pk": text(key)} }

func text(s string) types.AttributeValue { return &types.AttributeValueMemberS{Value: s} }

func number(n int64) types.AttributeValue {
	return &types.AttributeValueMemberN{Value: strconv.FormatInt(n, 10)}
}

// ttl rounds up, so that an item is never deleted while it still counts.
func ttl(expires time.Time) types.AttributeValue {
	return number(expires.Add(time.Second - 1).Unix())
}

func textOf(value types.AttributeValue) string {
	if s, ok := value.(*types.AttributeValueMemberS); ok {
		return s.Value
	}
	return ""
}

func numberOf(value types.AttributeValue) int64 {
	if n, ok := value.(*types.AttributeValueMemberN); ok {
		if parsed, err := strconv.ParseInt(n.Value, 10, 64); err == nil {
			return parsed
		}
	}
	return 0
}

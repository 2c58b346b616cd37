package rig

import (
	"context"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"github.com/phone-otp/phone-otp/internal/local"
)

// ItemSizes gives each item's size in bytes, by its key, as DynamoDB bills it: the names and the
// strings, and for a number one byte and one more per two digits.
func ItemSizes(ctx context.Context, cloud *local.Cloud) (map[string]int, error) {
	// The embedded emulator answers in one page.
	out, err := dynamodb.NewFromConfig(cloud.Config()).Scan(ctx, &dynamodb.ScanInput{TableName: new(local.Table)})
	if err != nil {
		return nil, err
	}
	sizes := map[string]int{}
	for _, item := range out.Items {
		key := item["pk"].(*types.AttributeValueMemberS).Value
		for name, value := range item {
			sizes[key] += len(name)
			switch v := value.(type) {
			case *types.AttributeValueMemberS:
				sizes[key] += len(v.Value)
			case *types.AttributeValueMemberN:
				sizes[key] += 1 + (len(v.Value)+1)/2
			}
		}
	}
	return sizes, nil
}

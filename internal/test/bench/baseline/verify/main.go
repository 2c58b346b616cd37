// Command verify is the baseline's verify: get, compare, put.
package main

import (
	"context"
	"errors"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"golang.org/x/crypto/bcrypt"

	"github.com/phone-otp/phone-otp/internal/test/bench/baseline"
)

func main() {
	db := dynamodb.NewFromConfig(baseline.Config())
	baseline.Serve(func(ctx context.Context, req baseline.Request) (any, error) {
		out, err := db.GetItem(ctx, &dynamodb.GetItemInput{
			TableName: baseline.Table, ConsistentRead: new(true),
			Key: map[string]types.AttributeValue{"pk": &types.AttributeValueMemberS{Value: "baseline#" + req.ChallengeID}},
		})
		if err != nil {
			return nil, err
		}
		hash, ok := out.Item["hash"].(*types.AttributeValueMemberS)
		if !ok || bcrypt.CompareHashAndPassword([]byte(hash.Value), []byte(req.Code)) != nil {
			return nil, errors.New("wrong code")
		}
		out.Item["used"] = &types.AttributeValueMemberBOOL{Value: true}
		_, err = db.PutItem(ctx, &dynamodb.PutItemInput{TableName: baseline.Table, Item: out.Item})
		return map[string]bool{"success": true}, err
	})
}

// Command send is the baseline's send: hash, put, publish.
package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"math/big"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"github.com/aws/aws-sdk-go-v2/service/sns"
	"github.com/google/uuid"
	"golang.org/x/crypto/bcrypt"

	"github.com/phone-otp/phone-otp/internal/test/bench/baseline"
)

func main() {
	cfg := baseline.Config()
	db, texts := dynamodb.NewFromConfig(cfg), sns.NewFromConfig(cfg)
	baseline.Serve(func(ctx context.Context, req baseline.Request) (any, error) {
		n, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
		if err != nil {
			return nil, err
		}
		id, code := uuid.NewString(), fmt.Sprintf("%06d", n)
		hash, err := bcrypt.GenerateFromPassword([]byte(code), 10)
		if err != nil {
			return nil, err
		}
		_, err = db.PutItem(ctx, &dynamodb.PutItemInput{TableName: baseline.Table, Item: map[string]types.AttributeValue{
			"pk":    &types.AttributeValueMemberS{Value: "baseline#" + id},
			"phone": &types.AttributeValueMemberS{Value: req.Phone},
			"hash":  &types.AttributeValueMemberS{Value: string(hash)},
		}})
		if err != nil {
			return nil, err
		}
		_, err = texts.Publish(ctx, &sns.PublishInput{PhoneNumber: &req.Phone, Message: new("Your code is " + code)})
		return map[string]string{"challengeId": id}, err
	})
}

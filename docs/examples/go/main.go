// Command go redeems the challenge that its argument describes in JSON, and prints the verified phone.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"

	"github.com/aws/aws-sdk-go-v2/config"
)

func main() {
	var fields map[string]string
	if len(os.Args) != 3 || json.Unmarshal([]byte(os.Args[2]), &fields) != nil {
		log.Fatal(`arguments: API_URL '{"challengeId":"...","purpose":"..."}'`)
	}
	ctx := context.Background()
	cfg, err := config.LoadDefaultConfig(ctx)
	if err != nil {
		log.Fatal(err)
	}
	consumed, err := Consume(ctx, cfg, os.Args[1], fields)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(consumed.Phone)
}

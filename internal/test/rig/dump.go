package rig

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/phone-otp/phone-otp/internal/local"
)

// Dump lists the table's items in DynamoDB's JSON.
func Dump(cloud *local.Cloud) ([]json.RawMessage, error) {
	// The embedded emulator answers in one page.
	reply, err := dynamoCall(cloud, "Scan", "")
	if err != nil {
		return nil, err
	}
	var page struct{ Items []json.RawMessage }
	err = json.Unmarshal(reply, &page)
	return page.Items, err
}

// Restore puts the items of a Dump into the table.
func Restore(cloud *local.Cloud, items []json.RawMessage) error {
	for _, item := range items {
		if _, err := dynamoCall(cloud, "PutItem", `,"Item":`+string(item)); err != nil {
			return err
		}
	}
	return nil
}

func dynamoCall(cloud *local.Cloud, action, members string) ([]byte, error) {
	request := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(`{"TableName":"`+local.Table+`"`+members+`}`))
	request.Header.Set("X-Amz-Target", "DynamoDB_20120810."+action)
	reply := httptest.NewRecorder()
	cloud.ServeHTTP(reply, request)
	if reply.Code != http.StatusOK {
		return nil, fmt.Errorf("%s: %s", action, reply.Body)
	}
	return reply.Body.Bytes(), nil
}

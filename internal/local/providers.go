package local

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/delivery/awswhatsapp"
)

// object is a piece of JSON.
type object = map[string]any

// ServeHTTP answers SNS's Publish, End User Messaging's two calls that text, and its call for WhatsApp.
func (in *Inbox) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 1<<20)
	if action, ok := strings.CutPrefix(r.Header.Get("X-Amz-Target"), "PinpointSMSVoiceV2."); ok {
		in.serveMessaging(w, r, action)
	} else if strings.HasSuffix(r.URL.Path, awswhatsapp.SendPath) {
		in.serveWhatsApp(w, r)
	} else {
		in.serveSNS(w, r)
	}
}

func (in *Inbox) serveSNS(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/xml")
	refuse := func(code, message string) {
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprintf(w, `<ErrorResponse><Error><Type>Sender</Type><Code>%s</Code><Message>%s</Message></Error></ErrorResponse>`, code, message)
	}
	phone, fate := r.FormValue("PhoneNumber"), in.Fate() //nolint:gosec // ServeHTTP has limited the body.
	switch {
	case r.Form.Get("Action") != "Publish" || phone == "":
		refuse("InvalidAction", "The local inbox takes only Publish to a phone.")
		return
	case fate == Refuse:
		refuse("Throttling", "The local inbox is set to refuse.")
		return
	}
	failure := "Phone is currently unreachable/unavailable"
	if fate == OptOut {
		// SNS takes such a text, and only its log tells.
		fate, failure = Drop, "Phone number is opted out"
	}
	id := in.carrySMS(fate, phone, r.Form.Get("Message"), func(id string, arrived bool) json.RawMessage {
		status, response := "SUCCESS", "Message has been accepted by phone"
		if !arrived {
			status, response = "FAILURE", failure
		}
		return LogEvent(encode(object{
			"status": status, "notification": object{"messageId": id}, "delivery": object{"destination": phone, "providerResponse": response},
		}))
	})
	fmt.Fprintf(w, `<PublishResponse><PublishResult><MessageId>%s</MessageId></PublishResult></PublishResponse>`, id) //nolint:gosec // A UUID.
}

func (in *Inbox) serveMessaging(w http.ResponseWriter, r *http.Request, action string) {
	w.Header().Set("Content-Type", "application/x-amz-json-1.0")
	refuse := func(exception, reason string) {
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprint(w, encode(object{"__type": exception, "Reason": reason, "Message": "The local inbox refused it."}))
	}
	var call struct {
		DestinationPhoneNumber, MessageBody string
		TemplateVariables                   struct{ Code string }
	}
	_ = json.NewDecoder(r.Body).Decode(&call) // A bad body names no phone.
	if action == "SendNotifyTextMessage" {
		call.MessageBody = "Your code, in the wording of AWS's template, is " + call.TemplateVariables.Code
	}
	switch fate := in.Fate(); {
	case call.DestinationPhoneNumber == "" || call.MessageBody == "":
		refuse("ValidationException", "MISSING_PARAMETER")
	case fate == Refuse:
		refuse("ServiceQuotaExceededException", "MONTHLY_SPEND_LIMIT_REACHED_FOR_TEXT")
	case fate == OptOut:
		refuse("ConflictException", "DESTINATION_PHONE_NUMBER_OPTED_OUT")
	default:
		id := in.carrySMS(fate, call.DestinationPhoneNumber, call.MessageBody, func(id string, arrived bool) json.RawMessage {
			kind := "TEXT_DELIVERED"
			if !arrived {
				kind = "TEXT_UNREACHABLE"
			}
			return TopicEvent(encode(object{"eventType": kind, "messageId": id, "destinationPhoneNumber": call.DestinationPhoneNumber}))
		})
		fmt.Fprint(w, encode(object{"MessageId": id})) //nolint:gosec // A UUID.
	}
}

// TopicEvent is a message as an SNS topic gives it to a function.
func TopicEvent(message string) json.RawMessage {
	return json.RawMessage(encode(events.SNSEvent{Records: []events.SNSEventRecord{{EventSource: "aws:sns", SNS: events.SNSEntity{Message: message}}}}))
}

// LogEvent is a batch of lines as a log subscription gives it to a function.
func LogEvent(lines ...string) json.RawMessage {
	batch := events.CloudwatchLogsData{MessageType: "DATA_MESSAGE"}
	for _, line := range lines {
		batch.LogEvents = append(batch.LogEvents, events.CloudwatchLogsLogEvent{Message: line})
	}
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	fmt.Fprint(zip, encode(batch))
	_ = zip.Close() // It writes to memory.
	return json.RawMessage(encode(object{"awslogs": object{"data": base64.StdEncoding.EncodeToString(packed.Bytes())}}))
}

func encode(value any) string {
	encoded, _ := json.Marshal(value) // These values hold nothing that JSON lacks.
	return string(encoded)
}

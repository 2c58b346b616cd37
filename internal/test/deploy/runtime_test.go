//go:build tools

package deploy

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/delivery/receipts"
	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/store/dynamo"
	"github.com/phone-otp/phone-otp/internal/test/must"
	"github.com/phone-otp/phone-otp/internal/test/rig"
	"github.com/phone-otp/phone-otp/internal/version"
)

func freeAddress() string {
	listener := must.Get(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().String()
}

// emulator runs the built functions under aws-lambda-rie, as sam local does inside its container.
type emulator struct {
	*testing.T
	bin, log string
	env      []string
	running  map[string]string
}

func newEmulator(t *testing.T, vars map[string]string) *emulator {
	e := &emulator{T: t, bin: t.TempDir(), running: map[string]string{}}
	e.log = filepath.Join(e.bin, "log")
	build := exec.Command("go", "build", "-tags", "lambda.norpc", "-o", e.bin, "./functions/...")
	build.Dir = rig.Path("")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	e.env = []string{"AWS_REGION=" + local.Region, "AWS_ACCESS_KEY_ID=dummy", "AWS_SECRET_ACCESS_KEY=dummy", "AWS_EC2_METADATA_DISABLED=true"}
	for name, value := range vars {
		e.env = append(e.env, name+"="+value)
	}
	return e
}

func (e *emulator) start(function string) string {
	address, log := freeAddress(), must.Get(os.OpenFile(e.log, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600))
	defer log.Close()
	cmd := exec.Command("aws-lambda-rie", "--runtime-interface-emulator-address", address, "--runtime-api-address", freeAddress(),
		filepath.Join(e.bin, function))
	cmd.Env, cmd.Stdout, cmd.Stderr = e.env, log, log
	if err := cmd.Start(); err != nil {
		e.Fatal(err)
	}
	e.Cleanup(func() { _ = cmd.Process.Signal(syscall.SIGTERM); _ = cmd.Wait() })
	for range 600 {
		if conn, err := net.Dial("tcp", address); err == nil {
			conn.Close()
			return address
		}
		time.Sleep(50 * time.Millisecond)
	}
	e.Fatal("aws-lambda-rie did not start")
	return ""
}

// invoke feeds a function its sample event, with the real id and code in place of the samples.
func (e *emulator) invoke(function, id, code string, wantStatus int) (challengeID string) {
	e.Helper()
	if e.running[function] == "" {
		e.running[function] = e.start(function)
	}
	event := strings.NewReplacer("00000000-0000-4000-8000-000000000000", id, `\"123456\"`, `\"`+code+`\"`).
		Replace(read("events/" + function + ".json"))
	resp, err := http.Post("http://"+e.running[function]+"/2015-03-31/functions/function/invocations", "", strings.NewReader(event))
	if err != nil {
		e.Fatal(err)
	}
	defer resp.Body.Close()
	raw := must.Get(io.ReadAll(resp.Body))
	var reply events.APIGatewayProxyResponse
	var body struct{ Data struct{ ChallengeID string } }
	if json.Unmarshal(raw, &reply) != nil || json.Unmarshal([]byte(cmp.Or(reply.Body, "{}")), &body) != nil || reply.StatusCode != wantStatus {
		e.Fatalf("%s: got %s, want %d\n%s", function, raw, wantStatus, must.Get(os.ReadFile(e.log)))
	}
	return body.Data.ChallengeID
}

// wholeVerification uses the five functions that every stack has. newest reads the code that was last texted.
func (e *emulator) wholeVerification(newest func() string) {
	id := e.invoke("send", "", "", 200)
	first := newest()
	e.invoke("consume", id, "", 409)
	e.invoke("resend", id, "", 200)
	second := newest()
	if first != second {
		e.invoke("verify", id, first, 401)
	}
	e.invoke("challenge", id, "", 200)
	e.invoke("verify", id, second, 200)
	e.invoke("verify", id, second, 401)
	e.invoke("consume", id, "", 200)
	e.invoke("consume", id, "", 409)

	log := must.Get(os.ReadFile(e.log))
	if leaks := rig.Leaks(string(log), []string{id, first, second, "5551234567"}); leaks != nil || !bytes.Contains(log, []byte("auth.otp.verify.success")) ||
		!bytes.Contains(log, []byte(`"version":"`+version.Number+`"`)) {
		e.Errorf("the log holds %v, or lacks the success or the version:\n%s", leaks, log)
	}
}

const noCooldown = `{"auth.otp_resend_cooldown_seconds":0}`

func TestSampleEventsOnTheLocalServer(t *testing.T) {
	server := must.Get(local.NewServer(local.Options{Log: io.Discard}))
	web := httptest.NewServer(server)
	defer web.Close()
	vars := samLocalVariables()
	for name, value := range vars {
		vars[name] = strings.Replace(value, "http://host.docker.internal:3000", web.URL, 1)
	}
	maps.Copy(vars, map[string]string{"OTP_SETTINGS": noCooldown, "AWS_SAM_LOCAL": "true"})
	e := newEmulator(t, vars)
	e.wholeVerification(func() string { return server.Cloud.Inbox.Texts()[0].Code() })

	e.invoke("start", "", "", 200)
	e.invoke("twilio", "", "", 201)
	e.invoke("receipt", "text-1", "", 0)
	if got := must.Get(receipts.Book{Store: server.Cloud.Table()}.Get(t.Context(), "text-1")); !got.Failed() {
		t.Errorf("the receipt function stored %+v", got)
	}
}

func TestSampleEventsOnMoto(t *testing.T) {
	moto := os.Getenv("OTP_TEST_DYNAMODB_ENDPOINT")
	if moto == "" {
		t.Fatal("set OTP_TEST_DYNAMODB_ENDPOINT to a running moto_server")
	}
	table := fmt.Sprint("runtime-", time.Now().UnixNano())
	if err := dynamo.New(local.Config(moto), table).Create(t.Context()); err != nil {
		t.Fatal(err)
	}
	newEmulator(t, map[string]string{
		"OTP_TABLE": table, "OTP_CODE_KEY": "key", "OTP_SETTINGS": noCooldown, "AWS_ENDPOINT_URL_DYNAMODB": moto, "AWS_ENDPOINT_URL_SNS": moto,
	}).wholeVerification(func() string {
		resp, err := http.Get(moto + "/moto-api/data.json")
		if err != nil {
			t.Fatal(err)
		}
		defer resp.Body.Close()
		var state struct {
			SNS struct{ SMS []struct{ Message string } }
		}
		if err := json.NewDecoder(resp.Body).Decode(&state); err != nil || len(state.SNS.SMS) == 0 {
			t.Fatalf("moto has no text: %v", err)
		}
		return local.Text{Message: state.SNS.SMS[len(state.SNS.SMS)-1].Message}.Code()
	})
}

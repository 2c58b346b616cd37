// Package process runs a built function as a child process, behind a Lambda Runtime API of its own
// on loopback.
package process

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"github.com/phone-otp/phone-otp/internal/local"
)

// Function is one function instance.
type Function struct {
	// LogBytes counts what it has written to its standard output.
	LogBytes atomic.Int64

	cmd             *exec.Cmd
	stderr          bytes.Buffer
	runtime         *httptest.Server
	events, replies chan []byte
}

// New prepares an instance that reaches the local table and inbox at endpoint. Each of env is
// NAME=VALUE. The first invocation starts the process.
func New(binary, endpoint string, env ...string) *Function {
	f := &Function{cmd: exec.Command(binary), events: make(chan []byte, 1), replies: make(chan []byte, 1)} //nolint:gosec // Built by the caller.
	f.runtime = httptest.NewServer(f)
	f.cmd.Env = append([]string{
		"AWS_LAMBDA_RUNTIME_API=" + f.runtime.Listener.Addr().String(), "AWS_ENDPOINT_URL=" + endpoint, "AWS_EC2_METADATA_DISABLED=true",
		"AWS_REGION=" + local.Region, "AWS_ACCESS_KEY_ID=" + local.AccessKey, "AWS_SECRET_ACCESS_KEY=" + local.SecretKey,
		"OTP_TABLE=" + local.Table, "OTP_CODE_KEY=" + local.CodeKey,
	}, env...)
	f.cmd.Stdout, f.cmd.Stderr = f, &f.stderr
	return f
}

// Write takes the function's log.
func (f *Function) Write(log []byte) (int, error) {
	f.LogBytes.Add(int64(len(log)))
	return len(log), nil
}

// ServeHTTP is the Runtime API: a GET waits for the next event, and a POST gives its reply.
func (f *Function) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method == http.MethodPost {
		reply, _ := io.ReadAll(r.Body) // Invoke reports a reply that is cut short.
		f.replies <- reply
		w.WriteHeader(http.StatusAccepted)
		return
	}
	select {
	case event := <-f.events:
		w.Header().Set("Lambda-Runtime-Aws-Request-Id", "request")
		w.Header().Set("Lambda-Runtime-Deadline-Ms", fmt.Sprint(time.Now().Add(12*time.Second).UnixMilli()))
		_, _ = w.Write(event)
	case <-r.Context().Done():
	}
}

// Invoke gives the function one event, such as an API Gateway request, and waits for its reply.
func (f *Function) Invoke(event any) (reply events.APIGatewayProxyResponse, err error) {
	payload, err := json.Marshal(event)
	if err != nil {
		return reply, err
	}
	f.events <- payload
	if f.cmd.Process == nil {
		if err := f.cmd.Start(); err != nil {
			return reply, err
		}
	}
	select {
	case raw := <-f.replies:
		err = json.Unmarshal(raw, &reply)
		return reply, err
	case <-time.After(30 * time.Second):
		f.Stop()
		return reply, fmt.Errorf("%s did not reply: %s", f.cmd.Path, &f.stderr)
	}
}

// PeakMB is the most memory that the process has held. It is 0 where there is no /proc.
func (f *Function) PeakMB() float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", f.cmd.Process.Pid))
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var kB float64
	_, _ = fmt.Sscan(line, &kB)
	return kB / 1024
}

// Stop ends the process.
func (f *Function) Stop() {
	if f.cmd.Process != nil {
		_ = f.cmd.Process.Kill()
		_ = f.cmd.Wait()
	}
	f.runtime.Close()
}

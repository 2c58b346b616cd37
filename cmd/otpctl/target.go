package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/cloudformation"

	"github.com/phone-otp/phone-otp/internal/local"
	"github.com/phone-otp/phone-otp/internal/operator/client"
	"github.com/phone-otp/phone-otp/internal/settings"
	"github.com/phone-otp/phone-otp/internal/store/dynamo"
)

// target is the flags that say which deployment a command is for. There is no default: pausing the
// local server while believing it to be production would be worse than an error.
type target struct {
	Stack   string `group:"Deployment" placeholder:"NAME" help:"The CloudFormation stack, if not the one in OTPCTL_STACK."`
	Profile string `group:"Deployment" placeholder:"NAME" help:"The AWS profile, if not the usual one."`
	Region  string `group:"Deployment" placeholder:"NAME" help:"The AWS region, if not the profile's."`
	Local   bool   `group:"Deployment" help:"Use the local server instead of a stack."`
	Addr    string `group:"Deployment" placeholder:"HOST:PORT" help:"Where the local server listens, if not at 127.0.0.1:3000."`
}

func (t target) stack() string { return cmp.Or(t.Stack, os.Getenv("OTPCTL_STACK")) }

// named reports whether the operator pointed at any deployment.
func (t target) named() bool { return t != target{} || t.stack() != "" }

// open is connect, and then reads the deployed settings.
func (t target) open(ctx context.Context) (*deployment, error) {
	d, err := t.connect(ctx)
	if err != nil {
		return nil, err
	}
	if d.deployed, err = settings.Parse([]byte(d.outputs["Settings"])); err != nil {
		return nil, fmt.Errorf("the deployed settings: %w", err)
	}
	return d, nil
}

func (t target) connect(ctx context.Context) (d *deployment, err error) {
	switch {
	case t.Local && t.Stack != "":
		err = errors.New("--stack and --local name two deployments; give one")
	case t.Local:
		d, err = localServer(ctx, cmp.Or(t.Addr, "127.0.0.1:3000"))
	case t.Addr != "":
		err = errors.New("--addr is for the local server; add --local")
	case t.stack() != "":
		d, err = t.describeStack(ctx)
	default:
		err = errors.New("name a deployment with --stack NAME, or the local server with --local")
	}
	if err != nil {
		return nil, err
	}
	if d.outputs["TableName"] == "" {
		return nil, errors.New("that is not a finished phone-otp deployment: it has no TableName output")
	}
	d.table = dynamo.New(d.aws, d.outputs["TableName"])
	return d, nil
}

func (t target) describeStack(ctx context.Context) (*deployment, error) {
	cfg, err := config.LoadDefaultConfig(ctx, config.WithSharedConfigProfile(t.Profile), config.WithRegion(t.Region))
	if err != nil {
		return nil, err
	}
	if cfg.Region == "" {
		return nil, errors.New("no AWS region: pass --region, or set one in the profile or AWS_REGION")
	}
	out, err := cloudformation.NewFromConfig(cfg).DescribeStacks(ctx, &cloudformation.DescribeStacksInput{StackName: new(t.stack())})
	if err != nil {
		return nil, fmt.Errorf("stack %s in %s: %w", t.stack(), cfg.Region, err)
	}
	d := &deployment{aws: cfg, outputs: map[string]string{}, parameters: map[string]string{}}
	for _, stack := range out.Stacks {
		d.stack = aws.ToString(stack.StackName)
		for _, output := range stack.Outputs {
			d.outputs[aws.ToString(output.OutputKey)] = aws.ToString(output.OutputValue)
		}
		for _, parameter := range stack.Parameters {
			d.parameters[aws.ToString(parameter.ParameterKey)] = aws.ToString(parameter.ParameterValue)
		}
	}
	return d, nil
}

func localServer(ctx context.Context, addr string) (*deployment, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+addr+"/dev/stack", nil)
	if err != nil || req.URL.Host != addr {
		return nil, fmt.Errorf("--addr must be a host and port, such as 127.0.0.1:3000, not %q", addr)
	}
	resp, err := client.HTTP.Do(req)
	if err != nil {
		return nil, fmt.Errorf("no local server at %s (start one with otpctl serve): %w", addr, err)
	}
	defer resp.Body.Close()
	d := &deployment{local: true, aws: local.Config("http://" + addr + "/dev/aws/")}
	if json.NewDecoder(resp.Body).Decode(&d.outputs) != nil {
		return nil, fmt.Errorf("the server at %s is not otpctl serve", addr)
	}
	d.aws.Region = cmp.Or(d.outputs["Region"], d.aws.Region)
	d.parameters = map[string]string{"CorsOrigins": d.outputs["CorsOrigins"]}
	return d, nil
}

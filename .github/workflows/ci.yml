name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        # The upgrade test builds the last release from its commit.
        with: { fetch-depth: 0 }
      - uses: actions/setup-go@v5
        with: { go-version: "1.26" }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: actions/setup-python@v5
        with: { python-version: "3.12" }
      - run: bash .ci/run
  # .ci/run does without the SAM CLI. This job has not been run yet.
  sam:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    env: { SAM_CLI_TELEMETRY: "0", AWS_DEFAULT_REGION: us-east-1 }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with: { go-version: "1.26" }
      - uses: aws-actions/setup-sam@v2
        with: { use-installer: true }
      - run: sam validate --lint
      - run: sam build
      - run: for name in Send Verify Resend Challenge Consume Start Receipt Twilio Cognito; do test -x ".aws-sam/build/${name}Function/bootstrap"; done

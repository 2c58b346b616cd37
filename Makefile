ADDR ?= 127.0.0.1:3000
DELAY ?= 5ms

FUNCTIONS := send verify resend challenge consume start receipt twilio cognito
# The same source and Go version give the same bytes, wherever the clone is.
RELEASE := -trimpath -buildvcs=false -ldflags='-s -w -buildid='
LAMBDA := CGO_ENABLED=0 GOOS=linux GOARCH=arm64 go build $(RELEASE) -tags lambda.norpc

.PHONY: help run test lint package npm dist/phone-otp.js plans simulate bench load model fuzz vulncheck

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "  make %-10s %s\n", $$1, $$2 }' Makefile

run: ## Serve the API and the demo on ADDR, with a local inbox in place of SMS
	go run ./cmd/otpctl serve --brief --addr $(ADDR)

test: ## Run the tests that need only Go
	go test ./...

lint: ## Run go vet and golangci-lint
	go vet -tags tools ./...
	go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0 run

package: npm ## Write the Lambda zips and otpctl to dist/, and what make npm writes
	$(LAMBDA) -o dist/bin/ ./functions/...
	go run ./internal/release/pack dist $(addprefix dist/bin/,$(FUNCTIONS))
	rm -r dist/bin
	CGO_ENABLED=0 go build $(RELEASE) -o dist/otpctl ./cmd/otpctl

npm: dist/phone-otp.js ## Write the npm tarball and the single-file element to dist/
	go run ./internal/release/npm dist

# The single file, with its translations beside it.
dist/phone-otp.js:
	go run github.com/evanw/esbuild/cmd/esbuild@v0.28.2 sdk/js/src/index.js --outfile=$@ --bundle --minify --format=esm --target=es2022 \
		--charset=utf8 --define:globalThis.PHONE_OTP_SINGLE_FILE=true --log-level=warning
	mkdir -p dist/locales
	cp $(filter-out %/index.js,$(wildcard sdk/js/src/locales/*.js)) dist/locales/

plans: ## Update the numbering plans to the newest libphonenumber-js (needs Node.js)
	cd internal/release/plans && npm install --save-exact --ignore-scripts --no-audit --no-fund libphonenumber-js@latest
	node internal/release/plans/generate.js .
	go test ./internal/phone

simulate: ## Replay synthetic traffic and attacks through the pumping guard
	go run ./internal/test/simulate

bench: ## Time the built functions against a textbook Lambda, with DELAY added to each store call
	go run ./internal/test/bench -delay $(DELAY)

load: ## Run 20,000 verifications with faults, and reconcile them
	go run ./internal/test/load

model: ## Check a million random operations against the sequential model
	go test ./internal/test/e2e -v -timeout 0 -run TestRandomHistories -operations 1000000

fuzz: ## Fuzz every parser for 20 seconds each
	@git grep -E '^func Fuzz' -- '*_test.go' | sed -E 's|(.*)/[^/]*:func (Fuzz[A-Za-z]*).*|\1 \2|' | \
	while read -r dir name; do echo "$$name"; go test "./$$dir" -run '^$$' -fuzz "^$$name$$" -fuzztime 20s || exit; done

vulncheck: ## Look for known vulnerabilities (needs the online database)
	go run golang.org/x/vuln/cmd/govulncheck@latest ./...

# sam build calls these, by each function's name in template.yaml.
build-SendFunction: lambda-send
build-VerifyFunction: lambda-verify
build-ResendFunction: lambda-resend
build-ChallengeFunction: lambda-challenge
build-ConsumeFunction: lambda-consume
build-StartFunction: lambda-start
build-ReceiptFunction: lambda-receipt
build-TwilioFunction: lambda-twilio
build-CognitoFunction: lambda-cognito

lambda-%:
	$(LAMBDA) -o "$(ARTIFACTS_DIR)/bootstrap" ./functions/$*

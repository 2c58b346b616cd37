# The phone-otp checkout, and where its `make run` listens.
PHONE_OTP ?= ../..
OTP_ADDR ?= 127.0.0.1:3000
PORT ?= 3002

export OTP_URL := http://$(OTP_ADDR)
export AWS_ACCESS_KEY_ID := local
export AWS_SECRET_ACCESS_KEY := local
export AWS_REGION := us-east-1
export BETTER_AUTH_URL := http://127.0.0.1:$(PORT)
export BETTER_AUTH_SECRET := for-local-use-only-8fKq2ZxV7mWc4TnB9hYd
export NEXT_TELEMETRY_DISABLED := 1
unexport AWS_PROFILE

.PHONY: run allow-sign-in

run: allow-sign-in node_modules/phone-otp
	npx next dev --hostname 127.0.0.1 --port $(PORT)

# Browsers may not use the purpose sign-in by default. The local server forgets this when it stops, and at /dev/reset.
allow-sign-in:
	go run -C $(PHONE_OTP) ./cmd/otpctl settings set --local --addr $(OTP_ADDR) \
		auth.public_purposes verify-phone-fan,login-2fa,verify-phone-profile,2fa-setup,sign-in

# The package is not published, so it comes from the checkout.
node_modules/phone-otp: package-lock.json $(shell find $(PHONE_OTP)/sdk/js -type f)
	npm ci --no-audit --no-fund
	go run -C $(PHONE_OTP) ./internal/release/npm "$(CURDIR)/node_modules"
	npm install --no-audit --no-fund --no-save ./node_modules/phone-otp-*.tgz

openapi: 3.0.3
info:
  title: phone-otp
  version: "1"
  description: >-
    Phone verification by SMS code. The four public routes serve the user's browser or app. The
    application's backend may start a challenge itself, and redeems the result with consume-challenge.
servers:
  - url: http://127.0.0.1:3000
    description: The local server. A deployment's URL is its stack's ApiUrl output.

x-headers: &headers
  X-Correlation-Id:
    required: true
    description: Also in the audit log, and in the body of an error.
    schema: { $ref: "#/components/schemas/Uuid" }
  Cache-Control:
    required: true
    schema: { type: string, enum: [no-store] }
x-wait-headers: &waitHeaders
  <<: *headers
  Retry-After:
    description: Seconds, on a refusal that waiting will cure.
    schema: { type: integer, minimum: 1 }

paths:
  /api/v1/auth/send-otp:
    post:
      operationId: send
      summary: Start a challenge and text its code
      description: By default 3 requests per client in 10 minutes. The two signed-in purposes need a bearer token.
      security: [{}, { bearer: [] }]
      parameters:
        - { name: Accept-Language, in: header, schema: { type: string }, description: Chooses the language if locale does not. }
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/SendRequest" }
      responses:
        "200":
          description: A provider took the text, or may have. That is not proof of delivery.
          headers: *headers
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: { type: boolean, enum: [true] }
                  data: { $ref: "#/components/schemas/Sent" }
        "400":
          description: A bad field, the phone's hourly or daily limit, or a number that may not or cannot be texted.
          headers: *waitHeaders
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Failure"
                  - properties: { error: { properties: { code: { enum: [validation.failed, auth.otp.send.rate_limit, auth.otp.send.destination_not_allowed, auth.otp.send.channel_not_available] } } } }
        "401":
          description: The bearer token is missing or bad.
          headers: *headers
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Failure"
                  - properties: { error: { properties: { code: { enum: [auth.unauthorized] } } } }
        "403": { $ref: "#/components/responses/CaptchaRequired" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Blocked" }
        "500": { $ref: "#/components/responses/Internal" }
        "503": { $ref: "#/components/responses/NotSent" }

  /api/v1/auth/verify-otp:
    post:
      operationId: verify
      summary: Try a code
      description: By default 20 requests per client in an hour.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/VerifyRequest" }
      responses:
        "200":
          description: The code is right, and is now used.
          headers: *headers
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: { type: boolean, enum: [true] }
                  data: { $ref: "#/components/schemas/Verified" }
        "400": { $ref: "#/components/responses/Invalid" }
        "401":
          description: Checked in the order listed. An unknown challenge is invalid.
          headers: *headers
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Failure"
                  - properties: { error: { properties: { code: { enum: [auth.otp.verify.expired, auth.otp.verify.already_used, auth.otp.verify.attempts_exhausted, auth.otp.verify.invalid] } } } }
        "403": { $ref: "#/components/responses/Forbidden" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Throttled" }
        "500": { $ref: "#/components/responses/Internal" }
        "503": { $ref: "#/components/responses/Unavailable" }

  /api/v1/auth/resend-otp:
    post:
      operationId: resend
      summary: Text a fresh code for a challenge
      description: By default 10 requests per client in an hour.
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/ResendRequest" }
      responses:
        "200":
          description: A provider took the text, or may have. The earlier code is dead.
          headers: *headers
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: { type: boolean, enum: [true] }
                  data: { $ref: "#/components/schemas/Resent" }
        "400":
          description: A bad field, no resends left, too soon, or one of send's refusals.
          headers: *waitHeaders
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Failure"
                  - properties: { error: { properties: { code: { enum: [validation.failed, auth.otp.resend.cap_reached, auth.otp.resend.cooldown, auth.otp.send.rate_limit, auth.otp.send.destination_not_allowed, auth.otp.send.channel_not_available] } } } }
        "403": { $ref: "#/components/responses/CaptchaRequired" }
        "404":
          description: The challenge is unknown, used or expired.
          headers: *headers
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Failure"
                  - properties: { error: { properties: { code: { enum: [auth.otp.resend.not_found] } } } }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Blocked" }
        "500": { $ref: "#/components/responses/Internal" }
        "503": { $ref: "#/components/responses/NotSent" }

  /api/v1/auth/challenge/{id}:
    get:
      operationId: challenge
      summary: Look at a challenge
      description: By default 60 requests per client in an hour.
      security: []
      parameters:
        - { name: id, in: path, required: true, schema: { $ref: "#/components/schemas/Uuid" } }
      responses:
        "200":
          description: The challenge has not expired.
          headers: *headers
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: { type: boolean, enum: [true] }
                  data: { $ref: "#/components/schemas/Challenge" }
        "400": { $ref: "#/components/responses/Invalid" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Throttled" }
        "500": { $ref: "#/components/responses/Internal" }
        "503": { $ref: "#/components/responses/Unavailable" }

  /api/v1/auth/start-challenge:
    post:
      operationId: start
      summary: Start a challenge and text its code, from a backend
      security: [{ iam: [] }]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/StartRequest" }
      responses:
        "200":
          description: A provider took the text, or may have. That is not proof of delivery.
          headers: *headers
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: { type: boolean, enum: [true] }
                  data: { $ref: "#/components/schemas/Started" }
        "400":
          description: A bad field, the phone's hourly or daily limit, or a number that may not or cannot be texted.
          headers: *waitHeaders
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Failure"
                  - properties: { error: { properties: { code: { enum: [validation.failed, auth.otp.send.rate_limit, auth.otp.send.destination_not_allowed, auth.otp.send.channel_not_available] } } } }
        "403": { $ref: "#/components/responses/CaptchaRequired" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Blocked" }
        "500": { $ref: "#/components/responses/Internal" }
        "503": { $ref: "#/components/responses/NotSent" }

  /api/v1/auth/consume-challenge:
    post:
      operationId: consume
      summary: Redeem a verified challenge, once, from a backend
      security: [{ iam: [] }]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/ConsumeRequest" }
      responses:
        "200":
          description: The phone was verified for this purpose.
          headers: *headers
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: { type: boolean, enum: [true] }
                  data: { $ref: "#/components/schemas/Consumed" }
        "400": { $ref: "#/components/responses/Invalid" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409":
          description: Checked in the order listed. A mismatch does not use the challenge up.
          headers: *headers
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Failure"
                  - properties: { error: { properties: { code: { enum: [auth.otp.consume.not_verified, auth.otp.consume.mismatch, auth.otp.consume.already_consumed, auth.otp.consume.expired] } } } }
        "413": { $ref: "#/components/responses/TooLarge" }
        "429": { $ref: "#/components/responses/Throttled" }
        "500": { $ref: "#/components/responses/Internal" }
        "503": { $ref: "#/components/responses/Unavailable" }

components:
  securitySchemes:
    bearer: { type: http, scheme: bearer, bearerFormat: JWT }
    iam: { type: apiKey, in: header, name: Authorization, description: AWS Signature Version 4 for execute-api. }

  responses:
    Invalid:
      description: Bad JSON or a bad field. It never costs a guess.
      headers: *waitHeaders
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [validation.failed] } } } }
    Forbidden:
      description: No IAM identity where one is needed, or a refusal by WAF.
      headers: *headers
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [auth.forbidden] } } } }
    CaptchaRequired:
      description: A captcha is needed, and is missing or wrong; or API Gateway refused the request.
      headers: *headers
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [auth.otp.send.captcha_required, auth.forbidden] } } } }
    NotFound:
      description: There is no such challenge.
      headers: *headers
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [auth.challenge.not_found] } } } }
    TooLarge:
      description: The body is over 8 KiB.
      headers: *headers
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [request.too_large] } } } }
    Throttled:
      description: The client's limit, or the stage's.
      headers: *waitHeaders
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [throttle.limit_exceeded] } } } }
    Blocked:
      description: The client's limit; or the pumping guard, the daily budget or a pause, which are not told apart.
      headers: *waitHeaders
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [throttle.limit_exceeded, auth.otp.send.blocked] } } } }
    Internal:
      description: An unexpected fault.
      headers: *headers
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [service.internal] } } } }
    Unavailable:
      description: The table or a key cannot be reached.
      headers: *headers
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [service.unavailable] } } } }
    NotSent:
      description: Every provider refused the text, or the table or a key cannot be reached.
      headers: *headers
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Failure"
              - properties: { error: { properties: { code: { enum: [auth.otp.send.failed, service.unavailable] } } } }

  schemas:
    Uuid:
      type: string
      pattern: ^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$
    Time:
      type: string
      format: date-time
      pattern: ^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$
      example: "2026-04-29T20:15:00.000Z"
    Phone:
      type: string
      pattern: ^\+[1-9]\d{7,14}$
      example: "+15551234567"
    Purpose:
      type: string
      enum: [verify-phone-fan, login-2fa, verify-phone-profile, 2fa-setup, sign-in]
      description: The first, for sign-up, and the second are public. The next two are for a signed-in user. sign-in is public only if the operator lists it.
    Channel:
      type: string
      enum: [sms, whatsapp, call]
    ChannelChoice:
      type: string
      enum: [sms, whatsapp, call, auto]
      description: auto is the country's first channel that is not call. Left out, it is sms, or on a resend the newest message's channel.
    Channels:
      type: array
      items: { $ref: "#/components/schemas/Channel" }
    CaptchaToken:
      type: string
      maxLength: 2048
      description: A Cloudflare Turnstile token.

    SendRequest:
      type: object
      required: [phone, purpose]
      properties:
        phone:
          type: string
          example: "+15551234567"
          description: A plus and 8 to 15 digits. With region, it may be written as a person there would type it.
        purpose: { $ref: "#/components/schemas/Purpose" }
        region: { type: string, example: US, description: An ISO 3166-1 alpha-2 region. }
        idempotencyKey:
          type: string
          format: uuid
          description: Random, and as secret as the challenge id. With the same phone, purpose and subject, it gets the same challenge and no second text.
        locale: { type: string, example: pt-BR }
        channel: { $ref: "#/components/schemas/ChannelChoice" }
        captchaToken: { $ref: "#/components/schemas/CaptchaToken" }
    StartRequest:
      allOf:
        - $ref: "#/components/schemas/SendRequest"
        - type: object
          properties:
            subject: { type: string, minLength: 1, maxLength: 255, description: Your id for the user. Required for the signed-in purposes. }
            clientIp: { type: string, example: 203.0.113.7, description: The user's IPv4 or IPv6 address. }
    VerifyRequest:
      type: object
      required: [challengeId, code]
      properties:
        challengeId: { $ref: "#/components/schemas/Uuid" }
        code: { type: string, pattern: "^[0-9]{6}$", example: "012345" }
    ResendRequest:
      type: object
      required: [challengeId]
      properties:
        challengeId: { $ref: "#/components/schemas/Uuid" }
        channel: { $ref: "#/components/schemas/ChannelChoice" }
        captchaToken: { $ref: "#/components/schemas/CaptchaToken" }
    ConsumeRequest:
      type: object
      required: [challengeId, purpose]
      properties:
        challengeId: { $ref: "#/components/schemas/Uuid" }
        purpose: { $ref: "#/components/schemas/Purpose" }
        phone: { type: string, description: In any spelling. Required for login-2fa and sign-in. }
        subject: { type: string, minLength: 1, maxLength: 255, description: Required for the signed-in purposes. }
        idempotencyKey: { type: string, minLength: 1, maxLength: 255, description: The same key again gets the same success. }

    Sent:
      type: object
      required: [challengeId, expiresAt, attemptsRemaining, phoneMask, resendAvailableAt, channel, channels, phone]
      additionalProperties: false
      properties:
        <<: &issued
          challengeId: { $ref: "#/components/schemas/Uuid" }
          expiresAt: { $ref: "#/components/schemas/Time" }
          attemptsRemaining: { type: integer, minimum: 0 }
          phoneMask: { type: string, example: +90 ••• ••• 4512 }
          resendAvailableAt: { type: string, format: date-time, nullable: true, description: Null when no resend can succeed. }
          channel: { $ref: "#/components/schemas/Channel" }
          channels: { $ref: "#/components/schemas/Channels" }
          receiptExpected: { type: boolean, enum: [true], description: Present while a receipt may yet set deliveryFailed. }
        phone: { $ref: "#/components/schemas/Phone" }
    Started:
      type: object
      required: [challengeId, expiresAt, attemptsRemaining, phoneMask, resendAvailableAt, channel, channels]
      additionalProperties: false
      properties: *issued
    Resent:
      type: object
      required: [challengeId, expiresAt, attemptsRemaining, phoneMask, resendAvailableAt, channel, channels, resendCount]
      additionalProperties: false
      properties:
        <<: *issued
        resendCount: { type: integer, minimum: 1 }
    Verified:
      type: object
      required: [success]
      additionalProperties: false
      properties:
        success: { type: boolean, enum: [true] }
        accessToken: { type: string, description: Reserved; never sent. }
        expiresIn: { type: integer, description: Reserved; never sent. }
    Challenge:
      type: object
      required: [challengeId, purpose, phoneMask, expiresAt, attemptsRemaining, resendAvailableAt, channel, channels, status]
      additionalProperties: false
      properties:
        <<: *issued
        purpose: { $ref: "#/components/schemas/Purpose" }
        status: { type: string, enum: [pending, verified, exhausted] }
        consumeBy: { type: string, format: date-time, description: Present once it is verified. The end of the time in which a backend can consume it. }
        consumed: { type: boolean, enum: [true], description: Present once a backend has consumed it. The status stays verified. }
        deliveryFailed: { type: boolean, enum: [true], description: Present when a receipt says that the newest text did not arrive. }
        optedOut: { type: boolean, enum: [true], description: Present when that is because the phone replied STOP. }
    Consumed:
      type: object
      required: [challengeId, phone, purpose, subject, verifiedAt, consumedAt, channel]
      additionalProperties: false
      properties:
        challengeId: { $ref: "#/components/schemas/Uuid" }
        phone: { $ref: "#/components/schemas/Phone" }
        purpose: { $ref: "#/components/schemas/Purpose" }
        subject: { type: string, nullable: true }
        verifiedAt: { $ref: "#/components/schemas/Time" }
        consumedAt: { $ref: "#/components/schemas/Time" }
        channel: { $ref: "#/components/schemas/Channel" }
        repeat: { type: boolean, enum: [true], description: Present when an earlier request with this idempotencyKey had consumed it. }
        testNumber: { type: boolean, enum: [true], description: Present only for a configured test number. }

    Failure:
      type: object
      required: [success, error]
      additionalProperties: false
      properties:
        success: { type: boolean, enum: [false] }
        error:
          type: object
          required: [code, message, i18nKey, correlationId]
          additionalProperties: false
          properties:
            code: { type: string, description: The error's key. }
            i18nKey: { type: string, description: The same as code. }
            message: { type: string, description: For developers; it may change. }
            correlationId: { $ref: "#/components/schemas/Uuid" }
            channels: { $ref: "#/components/schemas/Channels" }
            i18nVars:
              type: object
              additionalProperties: false
              properties:
                retryAfterSeconds: { type: integer, minimum: 1 }
                attemptsRemaining: { type: integer, minimum: 0 }
                optedOut: { type: integer, enum: [1], description: "The phone replied STOP, and can reply START." }
            details:
              type: array
              description: One entry for each bad field.
              items:
                type: object
                required: [message]
                properties:
                  message: { type: string }

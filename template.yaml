AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: phone-otp, phone verification by one-time code

Parameters:
  AllowedCountries:
    Type: CommaDelimitedList
    Description: ISO regions that may be texted, such as US,CA. Each one is somewhere a bot can spend your money.
    AllowedPattern: "[A-Z]{2}|\\*"
    ConstraintDescription: must be two-letter ISO regions in capitals, or * for all
  DailyBudget:
    Type: Number
    Description: The most texts in one UTC day.
    Default: 1000
    MinValue: 0
  ExtraSettings:
    Type: String
    Description: Further settings, as JSON members without the braces, such as "sms.brand":"Acme"
    Default: ""
    # The shape of JSON members. Whether the keys and values are valid is for otpctl doctor to say.
    AllowedPattern: '(\s*"[^"]+"\s*:\s*("[^"\\]*(\\.[^"\\]*)*"|[-+.0-9eE]+|true|false|\[[\s\S]*\]|\{[\s\S]*\})\s*(,\s*"[^"]+"\s*:[\s\S]*[^,\s]\s*)?)?'
    ConstraintDescription: must be JSON members with their quotes, which the shell and the SAM CLI each strip; see docs/deploy-options.md
  CorsOrigins:
    Type: String
    Description: Origins that may call from a browser, such as https://app.example.com, with commas between; * for all.
    Default: ""
    AllowedPattern: '[,\s]*((\*|[^,\s:]+://[^,\s/*?#]+)/?([,\s]+|$))*'
    ConstraintDescription: must be * or origins with their scheme and no path, such as https://app.example.com
  MemorySize:
    Type: Number
    Description: Megabytes for the functions that hash codes. Some new accounts allow only 512, which is slower.
    Default: 1769
    MinValue: 256
    MaxValue: 10240
  StageRateLimit:
    Type: Number
    Description: Requests a second on each route, from all clients together.
    Default: 50
    MinValue: 1
  StageBurstLimit:
    Type: Number
    Description: The burst allowed above StageRateLimit.
    Default: 100
    MinValue: 1
  LogRetentionDays:
    Type: Number
    Description: How long the audit log is kept.
    Default: 30
    AllowedValues: [1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653]
  JwtIssuer:
    Type: String
    Description: The iss of your users' tokens, for the two signed-in purposes.
    Default: ""
  JwtAudience:
    Type: String
    Description: The aud of those tokens, or their client_id or azp if they have none. Commas separate several.
    Default: ""
  JwtJwksUrl:
    Type: String
    Description: The issuer's keys, if they are not at its /.well-known/jwks.json.
    Default: ""
  JwtSecretArn:
    Type: String
    Description: A secret holding an HS256 key of 32 bytes or more, in place of the issuer's published keys.
    Default: ""
    AllowedPattern: "(arn:[a-z-]+:secretsmanager:.+)?"
    ConstraintDescription: must be a secret's full ARN, and not its name or value
  ProxySecretArn:
    Type: String
    Description: A secret that a CDN or proxy in front sends as X-Origin-Secret, to be believed about the client's address.
    Default: ""
    AllowedPattern: "(arn:[a-z-]+:secretsmanager:.+)?"
    ConstraintDescription: must be a secret's full ARN, and not its name or value
  ProxyHeader:
    Type: String
    Description: The header in which that proxy gives the client's address.
    Default: CloudFront-Viewer-Address
  TwilioSecretArn:
    Type: String
    Description: A secret holding Twilio credentials, to use Twilio as a provider.
    Default: ""
    AllowedPattern: "(arn:[a-z-]+:secretsmanager:.+)?"
    ConstraintDescription: must be a secret's full ARN, and not its name or value
  WebhookSecretArn:
    Type: String
    Description: A secret holding a whsec_ signing key, to use the webhook provider.
    Default: ""
    AllowedPattern: "(arn:[a-z-]+:secretsmanager:.+)?"
    ConstraintDescription: must be a secret's full ARN, and not its name or value
  AwsSms:
    Type: String
    Description: Whether the functions may text through End User Messaging, as the aws_sms provider.
    Default: "false"
    AllowedValues: ["true", "false"]
  AwsNotify:
    Type: String
    Description: Whether they may text through its Notify feature, as the aws_notify provider.
    Default: "false"
    AllowedValues: ["true", "false"]
  AwsWhatsApp:
    Type: String
    Description: Whether they may send WhatsApp messages through End User Messaging Social, as the aws provider.
    Default: "false"
    AllowedValues: ["true", "false"]
  Receipts:
    Type: String
    Description: Whether the stack takes delivery receipts. WhatsApp needs them, and so do Twilio's calls.
    Default: "false"
    AllowedValues: ["true", "false"]
  SnsReceipts:
    Type: String
    Description: Whether those include SNS's delivery logs. Both log groups must exist first; see docs/delivery.md.
    Default: "false"
    AllowedValues: ["true", "false"]
  TwilioVerifyApi:
    Type: String
    Description: Whether the stack also serves Twilio Verify's API, for apps that move from it.
    Default: "false"
    AllowedValues: ["true", "false"]
  CognitoUserPoolId:
    Type: String
    Description: A Cognito user pool in this account and region, whose users may sign up and sign in by phone; see docs/cognito.md.
    Default: ""
    AllowedPattern: "([a-z0-9-]+_[0-9a-zA-Z]+)?"
    ConstraintDescription: must be a user pool's id, such as us-east-1_AbCdEf123, and not its name or ARN
  TurnstileSecretArn:
    Type: String
    Description: A secret holding a Cloudflare Turnstile secret key, to offer a captcha in place of a block.
    Default: ""
    AllowedPattern: "(arn:[a-z-]+:secretsmanager:.+)?"
    ConstraintDescription: must be a secret's full ARN, and not its name or value
  AlarmEmail:
    Type: String
    Description: An address to email when an alarm fires. It must confirm the subscription.
    Default: ""
  SmsMonthlySpendLimit:
    Type: Number
    Description: The account's monthly limit for sns and aws_sms in this region, in US dollars. It sets alarms, not the limit.
    Default: 1
    MinValue: 1
  NotifyMonthlySpendLimit:
    Type: Number
    Description: The same for aws_notify, which has a limit of its own.
    Default: 1
    MinValue: 1
  AccessLogs:
    Type: String
    Description: Whether API Gateway logs each request. The region needs its logging role first; see docs/deploy-options.md.
    Default: "false"
    AllowedValues: ["true", "false"]
  Tracing:
    Type: String
    Description: X-Ray tracing of the functions.
    Default: Disabled
    AllowedValues: [Active, Disabled]
  WebAclArn:
    Type: String
    Description: A regional WAF web ACL to put in front of the API.
    Default: ""
  DomainName:
    Type: String
    Description: A host name for the API, such as otp.example.com.
    Default: ""
  CertificateArn:
    Type: String
    Description: An ACM certificate for DomainName, in this region.
    Default: ""

Rules:
  DomainHasCertificate:
    RuleCondition: !Not [!Equals [!Ref DomainName, ""]]
    Assertions:
      - Assert: !Not [!Equals [!Ref CertificateArn, ""]]
        AssertDescription: DomainName needs CertificateArn
  SnsReceiptsHaveAFunction:
    RuleCondition: !Equals [!Ref SnsReceipts, "true"]
    Assertions:
      - Assert: !Equals [!Ref Receipts, "true"]
        AssertDescription: SnsReceipts needs Receipts

Conditions:
  HasExtraSettings: !Not [!Equals [!Ref ExtraSettings, ""]]
  HasJwtSecret: !Not [!Equals [!Ref JwtSecretArn, ""]]
  HasProxySecret: !Not [!Equals [!Ref ProxySecretArn, ""]]
  HasTwilioSecret: !Not [!Equals [!Ref TwilioSecretArn, ""]]
  HasTurnstileSecret: !Not [!Equals [!Ref TurnstileSecretArn, ""]]
  HasWebhookSecret: !Not [!Equals [!Ref WebhookSecretArn, ""]]
  HasAwsSms: !Equals [!Ref AwsSms, "true"]
  HasAwsNotify: !Equals [!Ref AwsNotify, "true"]
  HasAwsWhatsApp: !Equals [!Ref AwsWhatsApp, "true"]
  HasReceipts: !Equals [!Ref Receipts, "true"]
  HasMessagingReceipts: !And [!Condition HasReceipts, !Or [!Condition HasAwsSms, !Condition HasAwsNotify]]
  HasWhatsAppReceipts: !And [!Condition HasReceipts, !Condition HasAwsWhatsApp]
  HasSnsReceipts: !And [!Condition HasReceipts, !Equals [!Ref SnsReceipts, "true"]]
  HasTwilioVerifyApi: !Equals [!Ref TwilioVerifyApi, "true"]
  HasCognito: !Not [!Equals [!Ref CognitoUserPoolId, ""]]
  HasAccessLogs: !Equals [!Ref AccessLogs, "true"]
  HasWebAcl: !Not [!Equals [!Ref WebAclArn, ""]]
  HasDomain: !Not [!Equals [!Ref DomainName, ""]]

Globals:
  Function:
    Runtime: provided.al2023
    Architectures: [arm64]
    Handler: bootstrap
    # The root Makefile builds each function. SAM's go1.x builder would give one binary to all that share a CodeUri.
    CodeUri: .
    # The default is one whole vCPU. Less saves nothing on bcrypt, which slows in proportion.
    MemorySize: !Ref MemorySize
    # The functions give up by themselves after 9 seconds.
    Timeout: 12
    # SAM reads a parameter here, but takes any !If for Active and widens the roles.
    # The stage is not traced: its segments would hold the URL, and so a challenge id.
    Tracing: !Ref Tracing
    LoggingConfig:
      # JSON leaves our lines as they are, and lets Lambda leave out its own three for each request.
      LogFormat: JSON
      SystemLogLevel: WARN
      # The metrics ride on INFO lines, so a higher level would drop them.
      ApplicationLogLevel: INFO
      LogGroup: !Ref AuditLog
    Environment:
      Variables:
        OTP_TABLE: !Ref Table
        OTP_CODE_KEY_ARN: !Ref CodeKey
        OTP_SETTINGS: !Sub
          - '{"sms.allowed_countries":["${Countries}"],"sms.daily_budget":${DailyBudget}${Comma}${ExtraSettings}}'
          - Countries: !Join ['","', !Ref AllowedCountries]
            Comma: !If [HasExtraSettings, ",", ""]
        OTP_CORS_ORIGINS: !Ref CorsOrigins
        OTP_PROXY_SECRET_ARN: !Ref ProxySecretArn
        OTP_PROXY_HEADER: !Ref ProxyHeader
        OTP_METRICS_NAMESPACE: !Sub PhoneOTP/${AWS::StackName}
        OTP_RECEIPTS: !Ref Receipts
        # Empty is unset. sam local can override only the variables that a template declares.
        OTP_CODE_KEY: ""
        AWS_ENDPOINT_URL_DYNAMODB: ""
        AWS_ENDPOINT_URL_SNS: ""
        AWS_ENDPOINT_URL_PINPOINT_SMS_VOICE_V2: ""
        AWS_ENDPOINT_URL_SOCIALMESSAGING: ""

Resources:
  Table:
    Type: AWS::DynamoDB::Table
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions: [{ AttributeName: pk, AttributeType: S }]
      KeySchema: [{ AttributeName: pk, KeyType: HASH }]
      TimeToLiveSpecification: { AttributeName: ttl, Enabled: true }

  CodeKey:
    Type: AWS::SecretsManager::Secret
    Properties:
      Description: The key under which phone-otp hashes codes, phones and addresses
      GenerateSecretString: { PasswordLength: 64, ExcludePunctuation: true }

  AuditLog:
    Type: AWS::Logs::LogGroup
    Properties:
      LogGroupName: !Sub /phone-otp/${AWS::StackName}
      RetentionInDays: !Ref LogRetentionDays

  AccessLog:
    Type: AWS::Logs::LogGroup
    Condition: HasAccessLogs
    Properties:
      LogGroupName: !Sub /phone-otp/${AWS::StackName}/access
      RetentionInDays: !Ref LogRetentionDays

  Api:
    Type: AWS::Serverless::Api
    # W1028 is about the conditions that SAM itself puts twice around an optional route.
    Metadata: { cfn-lint: { config: { ignore_checks: [W1028] } } }
    Properties:
      Name: !Ref AWS::StackName
      StageName: live
      # Otherwise a route that a parameter turns on or off would not reach the stage.
      AlwaysDeploy: true
      # Without a version, SAM adds a stray stage named Stage, with no throttling.
      OpenApiVersion: 3.0.1
      EndpointConfiguration: { Type: REGIONAL }
      # Without this, a backend would need the right to invoke the consume function itself.
      Auth: { InvokeRole: NONE }
      MethodSettings:
        - ResourcePath: /*
          HttpMethod: "*"
          ThrottlingRateLimit: !Ref StageRateLimit
          ThrottlingBurstLimit: !Ref StageBurstLimit
      # One route has a challenge id in its path, and a call's key press a sealed code in its query. So neither is
      # logged, nor any message that may quote one.
      # The logging role is not made here: a region has one, and a stack would take it from the other APIs.
      AccessLogSetting: !If
        - HasAccessLogs
        - DestinationArn: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:${AccessLog}
          Format: >-
            {"requestId":"$context.requestId","gatewayRequestId":"$context.extendedRequestId",
            "ip":"$context.identity.sourceIp","method":"$context.httpMethod","resourceId":"$context.resourceId",
            "status":"$context.status","durationMs":"$context.responseLatency","gatewayError":"$context.error.responseType"}
        - !Ref AWS::NoValue
      # These name every origin, as API Gateway cannot pick from a list. They hold nothing private.
      GatewayResponses:
        # Unknown routes, IAM and WAF.
        DEFAULT_4XX:
          StatusCode: 403
          ResponseParameters:
            Headers:
              Access-Control-Allow-Origin: "'*'"
              Access-Control-Expose-Headers: "'X-Correlation-Id'"
              Cache-Control: "'no-store'"
              X-Correlation-Id: context.requestId
          ResponseTemplates:
            application/json: >-
              {"success":false,"error":{"code":"auth.forbidden","i18nKey":"auth.forbidden",
              "message":"There is no such route, or the request may not use it.","correlationId":"$context.requestId"}}
        REQUEST_TOO_LARGE:
          StatusCode: 413
          ResponseParameters:
            Headers:
              Access-Control-Allow-Origin: "'*'"
              Access-Control-Expose-Headers: "'X-Correlation-Id'"
              Cache-Control: "'no-store'"
              X-Correlation-Id: context.requestId
          ResponseTemplates:
            application/json: >-
              {"success":false,"error":{"code":"request.too_large","i18nKey":"request.too_large",
              "message":"The request body is over 8 KiB.","correlationId":"$context.requestId"}}
        THROTTLED:
          StatusCode: 429
          ResponseParameters:
            Headers:
              Access-Control-Allow-Origin: "'*'"
              Access-Control-Expose-Headers: "'Retry-After, X-Correlation-Id'"
              Cache-Control: "'no-store'"
              Retry-After: "'1'"
              X-Correlation-Id: context.requestId
          ResponseTemplates:
            application/json: >-
              {"success":false,"error":{"code":"throttle.limit_exceeded","i18nKey":"throttle.limit_exceeded",
              "message":"Too many requests.","i18nVars":{"retryAfterSeconds":1},"correlationId":"$context.requestId"}}
        # A function that is throttled, times out or cannot start.
        DEFAULT_5XX:
          StatusCode: 503
          ResponseParameters:
            Headers:
              Access-Control-Allow-Origin: "'*'"
              Access-Control-Expose-Headers: "'X-Correlation-Id'"
              Cache-Control: "'no-store'"
              X-Correlation-Id: context.requestId
          ResponseTemplates:
            application/json: >-
              {"success":false,"error":{"code":"service.unavailable","i18nKey":"service.unavailable",
              "message":"The service is unavailable. Try again shortly.","correlationId":"$context.requestId"}}

  # What every function that texts needs of the providers.
  TextingPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          # Phones have no ARN, so this allows everything that is not a topic.
          - Effect: Allow
            Action: sns:Publish
            NotResource: !Sub arn:${AWS::Partition}:sns:*:*:*
          # SNS delivers through End User Messaging, with the caller's permissions.
          - Effect: Allow
            Action: sms-voice:SendTextMessage
            Resource: "*"
            Condition:
              StringEquals: { aws:CalledViaLast: sns.amazonaws.com }
          # A text that leaves the choice of sender to AWS names no resource.
          - !If
            - HasAwsSms
            - { Effect: Allow, Action: "sms-voice:SendTextMessage", Resource: "*" }
            - !Ref AWS::NoValue
          - !If
            - HasAwsNotify
            - Effect: Allow
              Action: sms-voice:SendNotifyTextMessage
              Resource: !Sub arn:${AWS::Partition}:sms-voice:${AWS::Region}:${AWS::AccountId}:*
            - !Ref AWS::NoValue
          - !If
            - HasAwsWhatsApp
            - Effect: Allow
              Action: social-messaging:SendWhatsAppMessage
              Resource: !Sub arn:${AWS::Partition}:social-messaging:${AWS::Region}:${AWS::AccountId}:phone-number-id/*
            - !Ref AWS::NoValue
          - !If
            - HasTwilioSecret
            - { Effect: Allow, Action: "secretsmanager:GetSecretValue", Resource: !Ref TwilioSecretArn }
            - !Ref AWS::NoValue
          - !If
            - HasWebhookSecret
            - { Effect: Allow, Action: "secretsmanager:GetSecretValue", Resource: !Ref WebhookSecretArn }
            - !Ref AWS::NoValue
          - !If
            - HasReceipts
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["text#*"]
            - !Ref AWS::NoValue

  # Each role names the item keys that its function reads and writes. None may write "settings" or
  # "operator#...", and a test holds the roles against the calls that the functions really make.
  SendFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: makefile }
    Properties:
      Environment:
        Variables:
          OTP_TWILIO_SECRET_ARN: !Ref TwilioSecretArn
          OTP_WEBHOOK_SECRET_ARN: !Ref WebhookSecretArn
          OTP_CONFIGURATION_SET: !If [HasMessagingReceipts, !Ref ConfigurationSet, ""]
          OTP_TURNSTILE_SECRET_ARN: !Ref TurnstileSecretArn
          OTP_JWT_ISSUER: !Ref JwtIssuer
          OTP_JWT_AUDIENCE: !Ref JwtAudience
          OTP_JWT_JWKS_URL: !Ref JwtJwksUrl
          OTP_JWT_SECRET_ARN: !Ref JwtSecretArn
          OTP_JWT_SECRET: ""
      Policies:
        - !Ref TextingPolicy
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys:
                    ["settings", "operator#*", "challenge#*", "client#send#*", "client#repeat#*", "client#verify#*", "client#earned#*", "phone#*", "guard#*"]
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["challenge#*", "client#send#*", "client#repeat#*", "phone#*", "guard#*", "budget#*"]
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource:
                - !Ref CodeKey
                - !If [HasProxySecret, !Ref ProxySecretArn, !Ref AWS::NoValue]
                - !If [HasTurnstileSecret, !Ref TurnstileSecretArn, !Ref AWS::NoValue]
                - !If [HasJwtSecret, !Ref JwtSecretArn, !Ref AWS::NoValue]
      Events:
        Call: { Type: Api, Properties: { RestApiId: !Ref Api, Method: POST, Path: "/api/v1/auth/send-otp" } }
        Preflight: { Type: Api, Properties: { RestApiId: !Ref Api, Method: OPTIONS, Path: "/api/v1/auth/send-otp" } }

  ResendFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: makefile }
    Properties:
      Environment:
        Variables:
          OTP_TWILIO_SECRET_ARN: !Ref TwilioSecretArn
          OTP_WEBHOOK_SECRET_ARN: !Ref WebhookSecretArn
          OTP_CONFIGURATION_SET: !If [HasMessagingReceipts, !Ref ConfigurationSet, ""]
          OTP_TURNSTILE_SECRET_ARN: !Ref TurnstileSecretArn
      Policies:
        - !Ref TextingPolicy
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys:
                    ["settings", "operator#*", "challenge#*", "client#resend#*", "client#verify#*", "client#earned#*", "phone#*", "backend#*", "guard#*",
                     !If [HasReceipts, "text#*", !Ref AWS::NoValue]]
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["challenge#*", "client#resend#*", "phone#*", "backend#*", "guard#*", "budget#*"]
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource:
                - !Ref CodeKey
                - !If [HasProxySecret, !Ref ProxySecretArn, !Ref AWS::NoValue]
                - !If [HasTurnstileSecret, !Ref TurnstileSecretArn, !Ref AWS::NoValue]
      Events:
        Call: { Type: Api, Properties: { RestApiId: !Ref Api, Method: POST, Path: "/api/v1/auth/resend-otp" } }
        Preflight: { Type: Api, Properties: { RestApiId: !Ref Api, Method: OPTIONS, Path: "/api/v1/auth/resend-otp" } }

  VerifyFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: makefile }
    Properties:
      Policies:
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["settings", "challenge#*", "client#verify#*", "client#earned#*", "guard#debt#*"]
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["challenge#*", "client#verify#*", "client#earned#*", "guard#*"]
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource:
                - !Ref CodeKey
                - !If [HasProxySecret, !Ref ProxySecretArn, !Ref AWS::NoValue]
      Events:
        Call: { Type: Api, Properties: { RestApiId: !Ref Api, Method: POST, Path: "/api/v1/auth/verify-otp" } }
        Preflight: { Type: Api, Properties: { RestApiId: !Ref Api, Method: OPTIONS, Path: "/api/v1/auth/verify-otp" } }

  ChallengeFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: makefile }
    Properties:
      # No bcrypt here.
      MemorySize: 512
      Policies:
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["settings", "challenge#*", "client#challenge#*", "client#earned#*", !If [HasReceipts, "text#*", !Ref AWS::NoValue]]
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["client#challenge#*"]
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource:
                - !Ref CodeKey
                - !If [HasProxySecret, !Ref ProxySecretArn, !Ref AWS::NoValue]
      Events:
        Call: { Type: Api, Properties: { RestApiId: !Ref Api, Method: GET, Path: "/api/v1/auth/challenge/{id}" } }
        Preflight: { Type: Api, Properties: { RestApiId: !Ref Api, Method: OPTIONS, Path: "/api/v1/auth/challenge/{id}" } }

  ConsumeFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: makefile }
    Properties:
      # No bcrypt here.
      MemorySize: 512
      Policies:
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["settings", "challenge#*"]
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["challenge#*"]
      Events:
        Call:
          Type: Api
          Properties:
            RestApiId: !Ref Api
            Method: POST
            Path: /api/v1/auth/consume-challenge
            Auth: { Authorizer: AWS_IAM, InvokeRole: NONE }

  StartFunction:
    Type: AWS::Serverless::Function
    Metadata: { BuildMethod: makefile }
    Properties:
      Environment:
        Variables:
          OTP_TWILIO_SECRET_ARN: !Ref TwilioSecretArn
          OTP_WEBHOOK_SECRET_ARN: !Ref WebhookSecretArn
          OTP_CONFIGURATION_SET: !If [HasMessagingReceipts, !Ref ConfigurationSet, ""]
          OTP_TURNSTILE_SECRET_ARN: !Ref TurnstileSecretArn
      Policies:
        - !Ref TextingPolicy
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys:
                    ["settings", "operator#*", "challenge#*", "client#send#*", "client#repeat#*", "client#verify#*", "client#earned#*", "backend#*", "guard#*"]
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["challenge#*", "client#send#*", "client#repeat#*", "backend#*", "guard#*", "budget#*"]
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource:
                - !Ref CodeKey
                - !If [HasTurnstileSecret, !Ref TurnstileSecretArn, !Ref AWS::NoValue]
      Events:
        Call:
          Type: Api
          Properties:
            RestApiId: !Ref Api
            Method: POST
            Path: /api/v1/auth/start-challenge
            Auth: { Authorizer: AWS_IAM, InvokeRole: NONE }

  # Twilio's Go SDK takes only letters and digits.
  TwilioVerifySecret:
    Type: AWS::SecretsManager::Secret
    Condition: HasTwilioVerifyApi
    Properties:
      Description: The auth token for phone-otp's Twilio Verify API
      GenerateSecretString: { PasswordLength: 40, ExcludePunctuation: true }

  TwilioFunction:
    Type: AWS::Serverless::Function
    Condition: HasTwilioVerifyApi
    Metadata: { BuildMethod: makefile }
    Properties:
      Environment:
        Variables:
          OTP_TWILIO_SECRET_ARN: !Ref TwilioSecretArn
          OTP_WEBHOOK_SECRET_ARN: !Ref WebhookSecretArn
          OTP_CONFIGURATION_SET: !If [HasMessagingReceipts, !Ref ConfigurationSet, ""]
          OTP_TWILIO_VERIFY_SECRET_ARN: !Ref TwilioVerifySecret
          OTP_TWILIO_VERIFY_SECRET: ""
      Policies:
        - !Ref TextingPolicy
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys:
                    ["settings", "operator#*", "challenge#*", "twilio#*", "client#send#*", "client#resend#*", "client#verify#*", "client#earned#*",
                     "client#repeat#*", "backend#*", "guard#*", !If [HasReceipts, "text#*", !Ref AWS::NoValue]]
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["challenge#*", "twilio#*", "client#send#*", "client#resend#*", "client#repeat#*", "backend#*", "guard#*", "budget#*"]
            - Effect: Allow
              Action: secretsmanager:GetSecretValue
              Resource:
                - !Ref CodeKey
                - !Ref TwilioVerifySecret
      Events:
        Call: { Type: Api, Properties: { RestApiId: !Ref Api, Method: ANY, Path: "/v2/{proxy+}" } }

  # Its role can neither read nor write a challenge, nor send a text.
  ReceiptFunction:
    Type: AWS::Serverless::Function
    Condition: HasReceipts
    Metadata: { BuildMethod: makefile }
    Properties:
      MemorySize: 256
      # SNS's logs come in batches.
      Timeout: 60
      Environment:
        Variables:
          OTP_TWILIO_SECRET_ARN: !Ref TwilioSecretArn
      Policies:
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["settings", "text#*"]
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["text#*"]
            - !If
              - HasTwilioSecret
              - { Effect: Allow, Action: "secretsmanager:GetSecretValue", Resource: !Ref TwilioSecretArn }
              - !Ref AWS::NoValue
      Events:
        Call: { Type: Api, Properties: { RestApiId: !Ref Api, Method: POST, Path: "/api/v1/receipts/twilio" } }

  # End User Messaging's events go from the configuration set, through the topic, to the function.
  ConfigurationSet:
    Type: AWS::SMSVOICE::ConfigurationSet
    Condition: HasMessagingReceipts
    DependsOn: ReceiptTopicPolicy
    Properties:
      EventDestinations:
        - { EventDestinationName: receipts, Enabled: true, MatchingEventTypes: [TEXT_ALL], SnsDestination: { TopicArn: !Ref ReceiptTopic } }

  ReceiptTopic:
    Type: AWS::SNS::Topic
    Condition: HasMessagingReceipts
    Properties:
      Subscription: [{ Protocol: lambda, Endpoint: !GetAtt ReceiptFunction.Arn }]

  ReceiptTopicPolicy:
    Type: AWS::SNS::TopicPolicy
    Condition: HasMessagingReceipts
    Properties:
      Topics: [!Ref ReceiptTopic]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: sms-voice.amazonaws.com }
            Action: sns:Publish
            Resource: !Ref ReceiptTopic
            Condition:
              StringEquals:
                aws:SourceAccount: !Ref AWS::AccountId
              ArnLike:
                aws:SourceArn: !Sub arn:${AWS::Partition}:sms-voice:${AWS::Region}:${AWS::AccountId}:configuration-set/*

  ReceiptTopicPermission:
    Type: AWS::Lambda::Permission
    Condition: HasMessagingReceipts
    Properties:
      FunctionName: !Ref ReceiptFunction
      Action: lambda:InvokeFunction
      Principal: sns.amazonaws.com
      SourceArn: !Ref ReceiptTopic

  # The operator makes this topic the WhatsApp Business Account's event destination, which CloudFormation cannot do.
  WhatsAppTopic:
    Type: AWS::SNS::Topic
    Condition: HasWhatsAppReceipts
    Properties:
      Subscription: [{ Protocol: lambda, Endpoint: !GetAtt ReceiptFunction.Arn }]

  WhatsAppTopicPolicy:
    Type: AWS::SNS::TopicPolicy
    Condition: HasWhatsAppReceipts
    Properties:
      Topics: [!Ref WhatsAppTopic]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: social-messaging.amazonaws.com }
            Action: sns:Publish
            Resource: !Ref WhatsAppTopic
            Condition:
              StringEquals:
                aws:SourceAccount: !Ref AWS::AccountId

  WhatsAppTopicPermission:
    Type: AWS::Lambda::Permission
    Condition: HasWhatsAppReceipts
    Properties:
      FunctionName: !Ref ReceiptFunction
      Action: lambda:InvokeFunction
      Principal: sns.amazonaws.com
      SourceArn: !Ref WhatsAppTopic

  SnsLogsPermission:
    Type: AWS::Lambda::Permission
    Condition: HasSnsReceipts
    Properties:
      FunctionName: !Ref ReceiptFunction
      Action: lambda:InvokeFunction
      Principal: logs.amazonaws.com
      SourceAccount: !Ref AWS::AccountId
      SourceArn: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:sns/${AWS::Region}/${AWS::AccountId}/DirectPublishToPhoneNumber*

  SnsSuccessSubscription:
    Type: AWS::Logs::SubscriptionFilter
    Condition: HasSnsReceipts
    DependsOn: SnsLogsPermission
    Properties:
      LogGroupName: !Sub sns/${AWS::Region}/${AWS::AccountId}/DirectPublishToPhoneNumber
      FilterPattern: ""
      DestinationArn: !GetAtt ReceiptFunction.Arn

  SnsFailureSubscription:
    Type: AWS::Logs::SubscriptionFilter
    Condition: HasSnsReceipts
    DependsOn: SnsLogsPermission
    Properties:
      LogGroupName: !Sub sns/${AWS::Region}/${AWS::AccountId}/DirectPublishToPhoneNumber/Failure
      FilterPattern: ""
      DestinationArn: !GetAtt ReceiptFunction.Arn

  # Its role can only consume, and it has no route.
  CognitoFunction:
    Type: AWS::Serverless::Function
    Condition: HasCognito
    Metadata: { BuildMethod: makefile }
    Properties:
      # No bcrypt here.
      MemorySize: 512
      # Cognito waits no longer.
      Timeout: 5
      Environment:
        Variables:
          OTP_COGNITO_USER_POOL_ID: !Ref CognitoUserPoolId
      Policies:
        - Version: "2012-10-17"
          Statement:
            - Effect: Allow
              Action: dynamodb:GetItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["settings", "challenge#*"]
            - Effect: Allow
              Action: dynamodb:UpdateItem
              Resource: !GetAtt Table.Arn
              Condition:
                ForAllValues:StringLike:
                  dynamodb:LeadingKeys: ["challenge#*"]

  CognitoPermission:
    Type: AWS::Lambda::Permission
    Condition: HasCognito
    Properties:
      FunctionName: !Ref CognitoFunction
      Action: lambda:InvokeFunction
      Principal: cognito-idp.amazonaws.com
      SourceArn: !Sub arn:${AWS::Partition}:cognito-idp:${AWS::Region}:${AWS::AccountId}:userpool/${CognitoUserPoolId}

  BackendPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Lets a backend consume phone-otp challenges
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: execute-api:Invoke
            Resource: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/live/POST/api/v1/auth/consume-challenge

  # Separate from BackendPolicy, because starting a challenge spends money.
  StartPolicy:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      Description: Lets a backend start phone-otp challenges
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: execute-api:Invoke
            Resource: !Sub arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:${Api}/live/POST/api/v1/auth/start-challenge

  WebAclAssociation:
    Type: AWS::WAFv2::WebACLAssociation
    Condition: HasWebAcl
    Properties:
      WebACLArn: !Ref WebAclArn
      ResourceArn: !Sub arn:${AWS::Partition}:apigateway:${AWS::Region}::/restapis/${Api}/stages/${Api.Stage}

  # The Api's own Domain property cannot be made conditional.
  Domain:
    Type: AWS::ApiGateway::DomainName
    Condition: HasDomain
    Properties:
      DomainName: !Ref DomainName
      RegionalCertificateArn: !Ref CertificateArn
      EndpointConfiguration: { Types: [REGIONAL] }
      SecurityPolicy: TLS_1_2

  DomainMapping:
    Type: AWS::ApiGateway::BasePathMapping
    Condition: HasDomain
    Properties:
      DomainName: !Ref Domain
      RestApiId: !Ref Api
      Stage: !Ref Api.Stage

  Monitoring:
    Type: AWS::CloudFormation::Stack
    # W3002 is about the local path, which sam deploy uploads.
    Metadata: { cfn-lint: { config: { ignore_checks: [W3002] } } }
    Properties:
      TemplateURL: monitoring.yaml
      Parameters:
        Service: !Ref AWS::StackName
        Namespace: !Sub PhoneOTP/${AWS::StackName}
        AuditLog: !Ref AuditLog
        AccessLog: !If [HasAccessLogs, !Ref AccessLog, ""]
        Table: !Ref Table
        SendFunction: !Ref SendFunction
        ResendFunction: !Ref ResendFunction
        VerifyFunction: !Ref VerifyFunction
        ChallengeFunction: !Ref ChallengeFunction
        ConsumeFunction: !Ref ConsumeFunction
        StartFunction: !Ref StartFunction
        TwilioFunction: !If [HasTwilioVerifyApi, !Ref TwilioFunction, ""]
        ReceiptFunction: !If [HasReceipts, !Ref ReceiptFunction, ""]
        CognitoFunction: !If [HasCognito, !Ref CognitoFunction, ""]
        AwsSms: !Ref AwsSms
        AwsNotify: !Ref AwsNotify
        AlarmEmail: !Ref AlarmEmail
        SmsMonthlySpendLimit: !Ref SmsMonthlySpendLimit
        NotifyMonthlySpendLimit: !Ref NotifyMonthlySpendLimit

Outputs:
  Version:
    Description: The release that is deployed
    Value: "0.3.0"
  ApiUrl:
    Description: The base URL; routes start with /api/v1/auth/
    Value: !Sub https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live
  BackendPolicyArn:
    Description: Attach this to each role that calls consume-challenge
    Value: !Ref BackendPolicy
  StartPolicyArn:
    Description: Attach this to each role that calls start-challenge
    Value: !Ref StartPolicy
  TwilioVerifySecretArn:
    Condition: HasTwilioVerifyApi
    Description: The secret that holds the auth token for Twilio's API
    Value: !Ref TwilioVerifySecret
  CognitoFunctionArn:
    Condition: HasCognito
    Description: Attach this to the pool as PreSignUp, DefineAuthChallenge, CreateAuthChallenge and VerifyAuthChallengeResponse
    Value: !GetAtt CognitoFunction.Arn
  TableName:
    Description: The table
    Value: !Ref Table
  CodeKeyArn:
    Description: The hashing key
    Value: !Ref CodeKey
  LogGroupName:
    Description: The audit log of all the functions
    Value: !Ref AuditLog
  Settings:
    Description: The deployed settings, over which otpctl checks the stored ones
    Value: !Sub
      - '{"sms.allowed_countries":["${Countries}"],"sms.daily_budget":${DailyBudget}${Comma}${ExtraSettings}}'
      - Countries: !Join ['","', !Ref AllowedCountries]
        Comma: !If [HasExtraSettings, ",", ""]
  AlarmTopicArn:
    Description: Every alarm publishes here
    Value: !GetAtt Monitoring.Outputs.AlarmTopicArn
  DashboardName:
    Description: The CloudWatch dashboard
    Value: !GetAtt Monitoring.Outputs.DashboardName
  ConfigurationSetName:
    Condition: HasMessagingReceipts
    Description: The configuration set through which aws_sms and aws_notify send
    Value: !Ref ConfigurationSet
  WhatsAppTopicArn:
    Condition: HasWhatsAppReceipts
    Description: Make this the WhatsApp Business Account's event destination
    Value: !Ref WhatsAppTopic
  TwilioCallbackUrl:
    Condition: HasReceipts
    Description: The value for external.sms.twilio_callback_url
    Value: !Sub https://${Api}.execute-api.${AWS::Region}.${AWS::URLSuffix}/live/api/v1/receipts/twilio
  DomainTarget:
    Condition: HasDomain
    Description: Point DomainName here with a CNAME or an alias record
    Value: !GetAtt Domain.RegionalDomainName

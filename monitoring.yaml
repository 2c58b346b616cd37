# Nested in template.yaml. It has no transform and no IAM resource, so it needs no capability.
AWSTemplateFormatVersion: "2010-09-09"
Description: phone-otp's alarms, dashboard and saved queries

Parameters:
  Service: { Type: String, Description: "The parent stack's name, which is also the API's." }
  Namespace: { Type: String, Description: Where the functions put their metrics. }
  AuditLog: { Type: String }
  AccessLog: { Type: String, Description: Empty if access logs are off. }
  Table: { Type: String }
  SendFunction: { Type: String }
  ResendFunction: { Type: String }
  VerifyFunction: { Type: String }
  ChallengeFunction: { Type: String }
  ConsumeFunction: { Type: String }
  StartFunction: { Type: String }
  TwilioFunction: { Type: String, Description: Empty if Twilio's API is off. }
  ReceiptFunction: { Type: String, Description: Empty if receipts are off. }
  CognitoFunction: { Type: String, Description: Empty without a user pool. }
  AwsSms: { Type: String }
  AwsNotify: { Type: String }
  AlarmEmail: { Type: String }
  SmsMonthlySpendLimit: { Type: Number }
  NotifyMonthlySpendLimit: { Type: Number }

Conditions:
  HasAccessLog: !Not [!Equals [!Ref AccessLog, ""]]
  HasTwilioVerifyApi: !Not [!Equals [!Ref TwilioFunction, ""]]
  HasReceipts: !Not [!Equals [!Ref ReceiptFunction, ""]]
  HasCognito: !Not [!Equals [!Ref CognitoFunction, ""]]
  HasAwsSms: !Equals [!Ref AwsSms, "true"]
  HasAwsNotify: !Equals [!Ref AwsNotify, "true"]
  HasAlarmEmail: !Not [!Equals [!Ref AlarmEmail, ""]]

Resources:
  # Not encrypted: CloudWatch cannot publish under SNS's own key, and an alarm holds nothing private.
  AlarmTopic:
    Type: AWS::SNS::Topic

  AlarmTopicPolicy:
    Type: AWS::SNS::TopicPolicy
    Properties:
      Topics: [!Ref AlarmTopic]
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Principal: { Service: cloudwatch.amazonaws.com }
            Action: sns:Publish
            Resource: !Ref AlarmTopic
            Condition:
              StringEquals:
                aws:SourceAccount: !Ref AWS::AccountId
              ArnLike:
                aws:SourceArn: !Sub arn:${AWS::Partition}:cloudwatch:${AWS::Region}:${AWS::AccountId}:alarm:${Service}-*

  AlarmSubscription:
    Type: AWS::SNS::Subscription
    Condition: HasAlarmEmail
    Properties:
      TopicArn: !Ref AlarmTopic
      Protocol: email
      Endpoint: !Ref AlarmEmail

  # In the alarms, each IF is a floor under which a share means nothing. FILL is needed because a
  # count of something that did not happen has no data, rather than a zero.

  # Refusals and errors count as tries, so this also fires when no text goes out at all.
  NoVerifications:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-NoVerifications
      AlarmDescription: Nobody verified in an hour of 15 tries or more. See docs/runbook.md#noverifications
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: LessThanOrEqualToThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          Expression: IF(tries >= 15, 100 * FILL(verified, 0) / tries, 100)
        - Id: tries
          ReturnData: false
          Expression: FILL(sends, 0) + FILL(refusals, 0) + FILL(errors, 0)
        - Id: verified
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: !Ref Namespace, MetricName: Verifications, Dimensions: [{ Name: reason, Value: ok }] }
        - Id: sends
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 3600, Metric: { Namespace: !Ref Namespace, MetricName: Sends } }
        - Id: refusals
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 3600, Metric: { Namespace: !Ref Namespace, MetricName: SendRefusals } }
        - Id: errors
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: AWS/ApiGateway, MetricName: 5XXError, Dimensions: [{ Name: ApiName, Value: !Ref Service }, { Name: Stage, Value: live }] }

  # The same, for a deployment too small to reach the floor of any other alarm.
  NoVerificationsAllDay:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-NoVerificationsAllDay
      AlarmDescription: Nobody verified in a day of 10 tries or more. See docs/runbook.md#noverificationsallday
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: LessThanOrEqualToThreshold
      Threshold: 0
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          Expression: IF(tries >= 10, 100 * FILL(verified, 0) / tries, 100)
        - Id: tries
          ReturnData: false
          Expression: FILL(sends, 0) + FILL(refusals, 0) + FILL(errors, 0)
        - Id: verified
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 86400
            Metric: { Namespace: !Ref Namespace, MetricName: Verifications, Dimensions: [{ Name: reason, Value: ok }] }
        - Id: sends
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 86400, Metric: { Namespace: !Ref Namespace, MetricName: Sends } }
        - Id: refusals
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 86400, Metric: { Namespace: !Ref Namespace, MetricName: SendRefusals } }
        - Id: errors
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 86400
            Metric: { Namespace: AWS/ApiGateway, MetricName: 5XXError, Dimensions: [{ Name: ApiName, Value: !Ref Service }, { Name: Stage, Value: live }] }

  LowConversion:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-LowConversion
      AlarmDescription: Under 40% of an hour's sends were verified. See docs/runbook.md#lowconversion
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: LessThanThreshold
      Threshold: 40
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          Expression: IF(sends >= 50, 100 * FILL(verified, 0) / sends, 100)
        - Id: verified
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: !Ref Namespace, MetricName: Verifications, Dimensions: [{ Name: reason, Value: ok }] }
        - Id: sends
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 3600, Metric: { Namespace: !Ref Namespace, MetricName: Sends } }

  WrongGuesses:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-WrongGuesses
      AlarmDescription: Half or more of the guesses in 15 minutes were wrong. See docs/runbook.md#wrongguesses
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 50
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          Expression: IF(wrong >= 50, 100 * wrong / (wrong + FILL(verified, 0)), 0)
        - Id: wrong
          ReturnData: false
          Expression: FILL(invalid, 0) + FILL(exhausted, 0) + FILL(unknown, 0)
        - Id: verified
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 900
            Metric: { Namespace: !Ref Namespace, MetricName: Verifications, Dimensions: [{ Name: reason, Value: ok }] }
        - Id: invalid
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 900
            Metric: { Namespace: !Ref Namespace, MetricName: Verifications, Dimensions: [{ Name: reason, Value: invalid }] }
        - Id: exhausted
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 900
            Metric: { Namespace: !Ref Namespace, MetricName: Verifications, Dimensions: [{ Name: reason, Value: attempts_exhausted }] }
        - Id: unknown
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 900
            Metric: { Namespace: !Ref Namespace, MetricName: Verifications, Dimensions: [{ Name: reason, Value: unknown_challenge }] }

  GuardBlocks:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-GuardBlocks
      AlarmDescription: The pumping guard objected to 1% or more of an hour's texts. See docs/runbook.md#guardblocks
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          Expression: IF(suspect >= 20, 100 * suspect / (suspect + FILL(allowed, 0)), 0)
        - Id: suspect
          ReturnData: false
          Expression: FILL(blocked, 0) + FILL(captcha, 0) + FILL(flagged, 0)
        - Id: allowed
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: !Ref Namespace, MetricName: GuardDecisions, Dimensions: [{ Name: guard, Value: allowed }] }
        - Id: blocked
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: !Ref Namespace, MetricName: GuardDecisions, Dimensions: [{ Name: guard, Value: blocked }] }
        - Id: captcha
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: !Ref Namespace, MetricName: GuardDecisions, Dimensions: [{ Name: guard, Value: captcha }] }
        - Id: flagged
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: !Ref Namespace, MetricName: GuardDecisions, Dimensions: [{ Name: guard, Value: flagged }] }

  # People who share an address are refused a few times each, and others verify meanwhile. A flood
  # is refused thousands of times, so more than 20 refusals for each send do not count.
  SharedAddresses:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-SharedAddresses
      AlarmDescription: The limits per client may be refusing people who share an address. See docs/runbook.md#sharedaddresses
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 2
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          Expression: IF(throttled >= 10, IF(verified >= 3, IF(20 * sends >= throttled, 100 * throttled / sends, 0), 0), 0)
        - Id: throttled
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: !Ref Namespace, MetricName: Throttles }
        - Id: sends
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: !Ref Namespace, MetricName: Sends }
        - Id: verified
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 3600
            Metric: { Namespace: !Ref Namespace, MetricName: Verifications, Dimensions: [{ Name: reason, Value: ok }] }

  # Each sample is the fill of one shard in 16. Their average estimates the whole; their maximum runs early.
  # A level does not fall when it goes unreported, so this alarm, the next and those on spend keep their state through a gap.
  BudgetNearlySpent:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-BudgetNearlySpent
      AlarmDescription: About 80% of today's texts are gone. See docs/runbook.md#budgetnearlyspent
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 80
      EvaluationPeriods: 1
      TreatMissingData: ignore
      Metrics:
        - Id: percent
          MetricStat: { Stat: Average, Period: 900, Metric: { Namespace: !Ref Namespace, MetricName: BudgetUsed } }

  AbroadBudgetNearlySpent:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-AbroadBudgetNearlySpent
      AlarmDescription: About 80% of today's texts to other countries than home are gone. See docs/runbook.md#abroadbudgetnearlyspent
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 80
      EvaluationPeriods: 1
      TreatMissingData: ignore
      Metrics:
        - Id: percent
          MetricStat: { Stat: Average, Period: 900, Metric: { Namespace: !Ref Namespace, MetricName: AbroadBudgetUsed } }

  # It has data only while the daily budget is spent. If it kept its state, it would stay on until the next such day.
  KnownPhoneBudgetNearlySpent:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-KnownPhoneBudgetNearlySpent
      AlarmDescription: About 80% of today's reserve for returning users' second factors is gone. See docs/runbook.md#knownphonebudgetnearlyspent
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 80
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          MetricStat: { Stat: Average, Period: 900, Metric: { Namespace: !Ref Namespace, MetricName: KnownPhoneBudgetUsed } }

  BudgetSpent:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-BudgetSpent
      AlarmDescription: A daily budget is refusing texts. See docs/runbook.md#budgetspent
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: total
          Expression: FILL(refusals, 0)
        - Id: refusals
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 3600, Metric: { Namespace: !Ref Namespace, MetricName: BudgetRefusals } }

  SmsSpend:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-SmsSpend
      AlarmDescription: The account has used 80% of its monthly SNS text spend limit. See docs/runbook.md#smsspend
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 80
      EvaluationPeriods: 1
      TreatMissingData: ignore
      Metrics:
        - Id: percent
          Expression: !Sub 100 * spent / ${SmsMonthlySpendLimit}
        - Id: spent
          ReturnData: false
          MetricStat: { Stat: Maximum, Period: 3600, Metric: { Namespace: AWS/SNS, MetricName: SMSMonthToDateSpentUSD } }

  # End User Messaging reports apart from SNS, and only if the account has its service-linked role.
  AwsSmsSpend:
    Type: AWS::CloudWatch::Alarm
    Condition: HasAwsSms
    Properties:
      AlarmName: !Sub ${Service}-AwsSmsSpend
      AlarmDescription: The account has used 80% of its monthly text spend limit in End User Messaging. See docs/runbook.md#awssmsspend
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 80
      EvaluationPeriods: 1
      TreatMissingData: ignore
      Metrics:
        - Id: percent
          Expression: !Sub 100 * spent / ${SmsMonthlySpendLimit}
        - Id: spent
          ReturnData: false
          MetricStat: { Stat: Maximum, Period: 3600, Metric: { Namespace: AWS/SMSVoice, MetricName: TextMessageMonthlySpend } }

  NotifySpend:
    Type: AWS::CloudWatch::Alarm
    Condition: HasAwsNotify
    Properties:
      AlarmName: !Sub ${Service}-NotifySpend
      AlarmDescription: The account has used 80% of its monthly Notify spend limit. See docs/runbook.md#notifyspend
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 80
      EvaluationPeriods: 1
      TreatMissingData: ignore
      Metrics:
        - Id: percent
          Expression: !Sub 100 * spent / ${NotifyMonthlySpendLimit}
        - Id: spent
          ReturnData: false
          MetricStat: { Stat: Maximum, Period: 3600, Metric: { Namespace: AWS/SMSVoice, MetricName: NotifyMessageMonthlySpend } }

  # API Gateway's count includes the functions that never got to write a line.
  ServerErrors:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-ServerErrors
      AlarmDescription: 1% or more of the replies in 15 minutes were 5xx. See docs/runbook.md#servererrors
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 1
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          Expression: IF(errors >= 5, 100 * errors / requests, 0)
        - Id: errors
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 900
            Metric: { Namespace: AWS/ApiGateway, MetricName: 5XXError, Dimensions: [{ Name: ApiName, Value: !Ref Service }, { Name: Stage, Value: live }] }
        - Id: requests
          ReturnData: false
          MetricStat:
            Stat: SampleCount
            Period: 900
            Metric: { Namespace: AWS/ApiGateway, MetricName: Count, Dimensions: [{ Name: ApiName, Value: !Ref Service }, { Name: Stage, Value: live }] }

  SlowReplies:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-SlowReplies
      AlarmDescription: One reply in 20 has taken 2 seconds or more for 15 minutes. See docs/runbook.md#slowreplies
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 2000
      EvaluationPeriods: 3
      TreatMissingData: notBreaching
      Metrics:
        - Id: millis
          Expression: IF(requests >= 40, latency, 0)
        - Id: latency
          ReturnData: false
          MetricStat:
            Stat: p95
            Period: 300
            Metric: { Namespace: AWS/ApiGateway, MetricName: Latency, Dimensions: [{ Name: ApiName, Value: !Ref Service }, { Name: Stage, Value: live }] }
        - Id: requests
          ReturnData: false
          MetricStat:
            Stat: SampleCount
            Period: 300
            Metric: { Namespace: AWS/ApiGateway, MetricName: Count, Dimensions: [{ Name: ApiName, Value: !Ref Service }, { Name: Stage, Value: live }] }

  ProviderFailures:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-ProviderFailures
      AlarmDescription: 10% or more of the calls to SMS providers in 15 minutes failed. See docs/runbook.md#providerfailures
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 10
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          Expression: IF(failed >= 5, 100 * failed / (failed + FILL(accepted, 0)), 0)
        - Id: failed
          ReturnData: false
          Expression: FILL(refused, 0) + FILL(unknown, 0)
        - Id: accepted
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 900, Metric: { Namespace: !Ref Namespace, MetricName: ProviderAccepted } }
        - Id: refused
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 900, Metric: { Namespace: !Ref Namespace, MetricName: ProviderRefused } }
        - Id: unknown
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 900, Metric: { Namespace: !Ref Namespace, MetricName: ProviderUnknown } }

  # The share is of accepted texts and not of receipts, since SNS may log only its failures.
  TextsDropped:
    Type: AWS::CloudWatch::Alarm
    Condition: HasReceipts
    Properties:
      AlarmName: !Sub ${Service}-TextsDropped
      AlarmDescription: 20% or more of an hour's texts were accepted and then not delivered. See docs/runbook.md#textsdropped
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 20
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: percent
          Expression: IF(failed >= 5, 100 * failed / accepted, 0)
        - Id: failed
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 3600, Metric: { Namespace: !Ref Namespace, MetricName: DeliveryFailures } }
        - Id: accepted
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 3600, Metric: { Namespace: !Ref Namespace, MetricName: ProviderAccepted } }

  LambdaThrottles:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-LambdaThrottles
      AlarmDescription: Lambda is refusing to run the functions. See docs/runbook.md#lambdathrottles
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 5
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: total
          Expression: !Sub
            - FILL(send, 0) + FILL(resend, 0) + FILL(verify, 0) + FILL(challenge, 0) + FILL(consume, 0) + FILL(start, 0)${Twilio}${Receipt}${Cognito}
            - Twilio: !If [HasTwilioVerifyApi, " + FILL(twilio, 0)", ""]
              Receipt: !If [HasReceipts, " + FILL(receipt, 0)", ""]
              Cognito: !If [HasCognito, " + FILL(cognito, 0)", ""]
        - Id: send
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 300
            Metric: { Namespace: AWS/Lambda, MetricName: Throttles, Dimensions: [{ Name: FunctionName, Value: !Ref SendFunction }] }
        - Id: resend
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 300
            Metric: { Namespace: AWS/Lambda, MetricName: Throttles, Dimensions: [{ Name: FunctionName, Value: !Ref ResendFunction }] }
        - Id: verify
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 300
            Metric: { Namespace: AWS/Lambda, MetricName: Throttles, Dimensions: [{ Name: FunctionName, Value: !Ref VerifyFunction }] }
        - Id: challenge
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 300
            Metric: { Namespace: AWS/Lambda, MetricName: Throttles, Dimensions: [{ Name: FunctionName, Value: !Ref ChallengeFunction }] }
        - Id: consume
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 300
            Metric: { Namespace: AWS/Lambda, MetricName: Throttles, Dimensions: [{ Name: FunctionName, Value: !Ref ConsumeFunction }] }
        - Id: start
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 300
            Metric: { Namespace: AWS/Lambda, MetricName: Throttles, Dimensions: [{ Name: FunctionName, Value: !Ref StartFunction }] }
        - !If
          - HasTwilioVerifyApi
          - Id: twilio
            ReturnData: false
            MetricStat:
              Stat: Sum
              Period: 300
              Metric: { Namespace: AWS/Lambda, MetricName: Throttles, Dimensions: [{ Name: FunctionName, Value: !Ref TwilioFunction }] }
          - !Ref AWS::NoValue
        - !If
          - HasReceipts
          - Id: receipt
            ReturnData: false
            MetricStat:
              Stat: Sum
              Period: 300
              Metric: { Namespace: AWS/Lambda, MetricName: Throttles, Dimensions: [{ Name: FunctionName, Value: !Ref ReceiptFunction }] }
          - !Ref AWS::NoValue
        - !If
          - HasCognito
          - Id: cognito
            ReturnData: false
            MetricStat:
              Stat: Sum
              Period: 300
              Metric: { Namespace: AWS/Lambda, MetricName: Throttles, Dimensions: [{ Name: FunctionName, Value: !Ref CognitoFunction }] }
          - !Ref AWS::NoValue

  TableThrottles:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-TableThrottles
      AlarmDescription: DynamoDB is throttling the table. See docs/runbook.md#tablethrottles
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 10
      EvaluationPeriods: 1
      TreatMissingData: notBreaching
      Metrics:
        - Id: total
          Expression: FILL(reads, 0) + FILL(writes, 0)
        - Id: reads
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 300
            Metric: { Namespace: AWS/DynamoDB, MetricName: ReadThrottleEvents, Dimensions: [{ Name: TableName, Value: !Ref Table }] }
        - Id: writes
          ReturnData: false
          MetricStat:
            Stat: Sum
            Period: 300
            Metric: { Namespace: AWS/DynamoDB, MetricName: WriteThrottleEvents, Dimensions: [{ Name: TableName, Value: !Ref Table }] }

  # A count, not a share: an instance warns of stale settings at most once in 5 seconds.
  Warnings:
    Type: AWS::CloudWatch::Alarm
    Properties:
      AlarmName: !Sub ${Service}-Warnings
      AlarmDescription: Requests have been working around a fault for 30 minutes. See docs/runbook.md#warnings
      AlarmActions: [!Ref AlarmTopic]
      ComparisonOperator: GreaterThanOrEqualToThreshold
      Threshold: 3
      EvaluationPeriods: 2
      TreatMissingData: notBreaching
      Metrics:
        - Id: total
          Expression: FILL(warnings, 0)
        - Id: warnings
          ReturnData: false
          MetricStat: { Stat: Sum, Period: 900, Metric: { Namespace: !Ref Namespace, MetricName: Warnings } }

  Dashboard:
    Type: AWS::CloudWatch::Dashboard
    Properties:
      # Dashboards share their names across regions.
      DashboardName: !Sub ${Service}-${AWS::Region}
      DashboardBody: !Sub
        - |
          {"start": "-PT12H", "periodOverride": "inherit", "widgets": [
          {"type": "text", "width": 24, "height": 1, "properties": {"markdown": "## Can people verify?"}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Verified, % of sends",
            "region": "${AWS::Region}", "stat": "Sum", "period": 3600, "annotations": {"horizontal": [{"value": 40}]}, "metrics": [
              [{"id": "percent", "expression": "100 * FILL(verified, 0) / sends", "label": "verified"}],
              ["${Namespace}", "Verifications", "reason", "ok", {"id": "verified", "visible": false}],
              ["${Namespace}", "Sends", {"id": "sends", "visible": false}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Sends and verifications",
            "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["${Namespace}", "Sends"],
              ["${Namespace}", "Resends"],
              ["${Namespace}", "SendRefusals"],
              ["${Namespace}", "Verifications", "reason", "ok", {"label": "Verified"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Seconds from text to right code",
            "region": "${AWS::Region}", "stat": "p50", "period": 300, "metrics": [
              ["${Namespace}", "TimeToVerify", {"label": "p50"}],
              ["${Namespace}", "TimeToVerify", {"stat": "p90", "label": "p90"}]]}},

          ${ReceiptWidgets}

          {"type": "text", "width": 24, "height": 1, "properties": {"markdown": "## Is someone robbing us?"}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Guard decisions",
            "region": "${AWS::Region}", "stat": "Sum", "period": 300, "stacked": true, "metrics": [
              ["${Namespace}", "GuardDecisions", "guard", "allowed"],
              ["${Namespace}", "GuardDecisions", "guard", "flagged"],
              ["${Namespace}", "GuardDecisions", "guard", "captcha"],
              ["${Namespace}", "GuardDecisions", "guard", "blocked"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Failed guesses",
            "region": "${AWS::Region}", "stat": "Sum", "period": 300, "stacked": true, "metrics": [
              ["${Namespace}", "Verifications", "reason", "invalid"],
              ["${Namespace}", "Verifications", "reason", "attempts_exhausted"],
              ["${Namespace}", "Verifications", "reason", "unknown_challenge"],
              ["${Namespace}", "Verifications", "reason", "expired"],
              ["${Namespace}", "Verifications", "reason", "already_used"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Refused by a limit",
            "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["${Namespace}", "Throttles"],
              ["${Namespace}", "PhoneLimitRefusals"],
              ["${Namespace}", "BudgetRefusals"]]}},
          {"type": "log", "width": 24, "height": 6, "properties": {"title": "Conversion by country and channel",
            "region": "${AWS::Region}", "view": "table",
            "query": "SOURCE '${AuditLog}' | filter ispresent(country) and ispresent(channel) | stats count(Sends) as sent, count(Resends) as resent, count(TimeToVerify) as verified, 100 * count(TimeToVerify) / count(Sends) as verifiedPercent, count(SendRefusals) as refused by country, channel | sort sent desc"}},

          {"type": "text", "width": 24, "height": 1, "properties": {"markdown": "## What are we spending?"}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Daily budgets used, % (estimate)",
            "region": "${AWS::Region}", "stat": "Average", "period": 900, "annotations": {"horizontal": [{"value": 80}]}, "metrics": [
              ["${Namespace}", "BudgetUsed", {"label": "all SMS"}],
              ["${Namespace}", "AbroadBudgetUsed", {"label": "abroad"}],
              ["${Namespace}", "KnownPhoneBudgetUsed", {"label": "known phones"}],
              ["${Namespace}", "ChannelBudgetUsed", "channel", "whatsapp", {"label": "WhatsApp"}],
              ["${Namespace}", "ChannelBudgetUsed", "channel", "call", {"label": "calls"}]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "Billed segments",
            "region": "${AWS::Region}", "stat": "Sum", "period": 3600, "metrics": [
              ["${Namespace}", "Segments"]]}},
          {"type": "metric", "width": 8, "height": 6, "properties": {"title": "This month, USD (whole account)",
            "region": "${AWS::Region}", "stat": "Maximum", "period": 3600,
            "annotations": {"horizontal": [${NotifyLimit} {"label": "SMS limit", "value": ${SmsMonthlySpendLimit}}]}, "metrics": [
              ${AwsSmsSpendRow} ${NotifySpendRow}
              ["AWS/SNS", "SMSMonthToDateSpentUSD", {"label": "SNS"}]]}},

          {"type": "text", "width": 24, "height": 1, "properties": {"markdown": "## What is broken?"}},
          {"type": "alarm", "width": 24, "height": 4, "properties": {"title": "Alarms", "sortBy": "stateUpdatedTimestamp", "alarms": [
            "${NoVerifications.Arn}", "${NoVerificationsAllDay.Arn}", "${LowConversion.Arn}", "${WrongGuesses.Arn}",
            "${GuardBlocks.Arn}", "${BudgetNearlySpent.Arn}", "${AbroadBudgetNearlySpent.Arn}", "${KnownPhoneBudgetNearlySpent.Arn}",
            "${BudgetSpent.Arn}", "${SmsSpend.Arn}", ${AwsSmsSpendAlarm} ${NotifySpendAlarm}
            "${ServerErrors.Arn}", "${SlowReplies.Arn}", "${ProviderFailures.Arn}", "${LambdaThrottles.Arn}",
            "${TableThrottles.Arn}", "${SharedAddresses.Arn}", "${Warnings.Arn}"]}},
          {"type": "metric", "width": 6, "height": 6, "properties": {"title": "Errors and warnings",
            "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["AWS/ApiGateway", "5XXError", "ApiName", "${Service}", "Stage", "live", {"label": "All 5xx"}],
              ["${Namespace}", "ServerErrors", {"label": "5xx with an audit line"}],
              ["${Namespace}", "Warnings"]]}},
          {"type": "metric", "width": 6, "height": 6, "properties": {"title": "Latency, p95 in ms",
            "region": "${AWS::Region}", "stat": "p95", "period": 300, "metrics": [
              ["AWS/ApiGateway", "Latency", "ApiName", "${Service}", "Stage", "live", {"label": "API"}],
              ["${Namespace}", "ProviderLatency", {"label": "provider"}]]}},
          {"type": "metric", "width": 6, "height": 6, "properties": {"title": "Provider answers",
            "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["${Namespace}", "ProviderAccepted"],
              ["${Namespace}", "ProviderUnknown"],
              ["${Namespace}", "ProviderRefused"],
              ["${Namespace}", "ProviderUndeliverable"],
              ["${Namespace}", "Failovers"]]}},
          {"type": "metric", "width": 6, "height": 6, "properties": {"title": "Throttled by AWS",
            "region": "${AWS::Region}", "stat": "Sum", "period": 300, "metrics": [
              ["AWS/Lambda", "Throttles", "FunctionName", "${SendFunction}", {"label": "send"}],
              ["AWS/Lambda", "Throttles", "FunctionName", "${ResendFunction}", {"label": "resend"}],
              ["AWS/Lambda", "Throttles", "FunctionName", "${VerifyFunction}", {"label": "verify"}],
              ["AWS/Lambda", "Throttles", "FunctionName", "${ChallengeFunction}", {"label": "challenge"}],
              ["AWS/Lambda", "Throttles", "FunctionName", "${ConsumeFunction}", {"label": "consume"}],
              ["AWS/Lambda", "Throttles", "FunctionName", "${StartFunction}", {"label": "start"}],
              ${TwilioThrottlesRow} ${ReceiptThrottlesRow} ${CognitoThrottlesRow}
              ["AWS/DynamoDB", "ReadThrottleEvents", "TableName", "${Table}", {"label": "table reads"}],
              ["AWS/DynamoDB", "WriteThrottleEvents", "TableName", "${Table}", {"label": "table writes"}]]}},
          {"type": "log", "width": 24, "height": 6, "properties": {"title": "Latest errors and warnings",
            "region": "${AWS::Region}", "view": "table",
            "query": "SOURCE '${AuditLog}' | filter level in [\"ERROR\", \"WARN\"] | fields @timestamp, event, reason, cause, warnings.0, correlationId | sort @timestamp desc | limit 20"}}
          ]}
        - AwsSmsSpendAlarm: !If [HasAwsSms, !Sub '"${AwsSmsSpend.Arn}",', ""]
          AwsSmsSpendRow: !If [HasAwsSms, '["AWS/SMSVoice", "TextMessageMonthlySpend", {"label": "End User Messaging"}],', ""]
          NotifySpendAlarm: !If [HasAwsNotify, !Sub '"${NotifySpend.Arn}",', ""]
          NotifySpendRow: !If [HasAwsNotify, '["AWS/SMSVoice", "NotifyMessageMonthlySpend", {"label": "Notify"}],', ""]
          NotifyLimit: !If [HasAwsNotify, !Sub '{"label": "Notify limit", "value": ${NotifyMonthlySpendLimit}},', ""]
          TwilioThrottlesRow: !If [HasTwilioVerifyApi, !Sub '["AWS/Lambda", "Throttles", "FunctionName", "${TwilioFunction}", {"label": "twilio"}],', ""]
          ReceiptThrottlesRow: !If [HasReceipts, !Sub '["AWS/Lambda", "Throttles", "FunctionName", "${ReceiptFunction}", {"label": "receipt"}],', ""]
          CognitoThrottlesRow: !If [HasCognito, !Sub '["AWS/Lambda", "Throttles", "FunctionName", "${CognitoFunction}", {"label": "cognito"}],', ""]
          ReceiptWidgets: !If
            - HasReceipts
            - !Sub |
              {"type": "text", "width": 24, "height": 1, "properties": {"markdown": "## Do texts arrive?"}},
              {"type": "metric", "width": 10, "height": 6, "properties": {"title": "Texts and their receipts",
                "region": "${AWS::Region}", "stat": "Sum", "period": 900, "metrics": [
                  ["${Namespace}", "ProviderAccepted"],
                  ["${Namespace}", "ReachedCarrier"],
                  ["${Namespace}", "ReachedPhone"],
                  ["${Namespace}", "DeliveryFailures"]]}},
              {"type": "metric", "width": 10, "height": 6, "properties": {"title": "Spend by receipts, USD (Twilio gives no prices)",
                "region": "${AWS::Region}", "stat": "Sum", "period": 3600, "metrics": [
                  ["${Namespace}", "SpendUSD"]]}},
              {"type": "alarm", "width": 4, "height": 6, "properties": {"title": "Alarm", "alarms": ["${TextsDropped.Arn}"]}},
              {"type": "log", "width": 24, "height": 6, "properties": {"title": "By provider and country",
                "region": "${AWS::Region}", "view": "table",
                "query": "SOURCE '${AuditLog}' | filter ispresent(provider) | stats count(ProviderAccepted) as texts, count(ReachedCarrier) as atCarrier, count(ReachedPhone) as atPhone, count(DeliveryFailures) as failed, count(TimeToVerify) as verified, 100 * count(TimeToVerify) / count(ProviderAccepted) as verifiedPercent, sum(SpendUSD) as dollars by provider, country | sort texts desc"}},
            - ""

  RequestQuery:
    Type: AWS::Logs::QueryDefinition
    Properties:
      Name: !Sub ${Service}/one-request
      LogGroupNames: [!Ref AuditLog, !If [HasAccessLog, !Ref AccessLog, !Ref AWS::NoValue]]
      QueryString: |
        filter correlationId = "PASTE_ID" or gatewayRequestId = "PASTE_ID" or requestId = "PASTE_ID"
        | fields @timestamp, event, status, reason, cause, gatewayError, challengeRef, @message

  ChallengeQuery:
    Type: AWS::Logs::QueryDefinition
    Properties:
      Name: !Sub ${Service}/one-challenge
      LogGroupNames: [!Ref AuditLog]
      QueryString: |
        filter challengeRef = "PASTE_REF"
        | fields @timestamp, event, reason, phoneMask, channel, guardReason, attempts.0.provider, attempts.0.result,
            attempts.0.messageId, attempts.1.provider, attempts.1.result, attempts.1.messageId, deliveryFailure, correlationId
        | sort @timestamp asc

  ConversionQuery:
    Type: AWS::Logs::QueryDefinition
    Properties:
      Name: !Sub ${Service}/conversion-by-country
      LogGroupNames: [!Ref AuditLog]
      QueryString: |
        filter ispresent(country) and ispresent(channel)
        | stats count(Sends) as sent, count(Resends) as resent, count(TimeToVerify) as verified,
            100 * count(TimeToVerify) / count(Sends) as verifiedPercent, pct(TimeToVerify, 50) as medianSeconds,
            sum(Segments) as billed by country, channel
        | sort sent desc

  RefusalsQuery:
    Type: AWS::Logs::QueryDefinition
    Properties:
      Name: !Sub ${Service}/refusals
      LogGroupNames: [!Ref AuditLog]
      QueryString: |
        filter level = "INFO" and status >= 400 or guard = "flagged"
        | stats count(*) as requests by event, reason, country, channel, guardReason
        | sort requests desc

  BudgetsQuery:
    Type: AWS::Logs::QueryDefinition
    Properties:
      Name: !Sub ${Service}/spent-budgets
      LogGroupNames: [!Ref AuditLog]
      QueryString: |
        filter reason = "budget"
        | stats count(*) as requests by cause, country
        | sort requests desc

  FaultsQuery:
    Type: AWS::Logs::QueryDefinition
    Properties:
      Name: !Sub ${Service}/errors-and-warnings
      LogGroupNames: [!Ref AuditLog]
      QueryString: |
        filter level in ["ERROR", "WARN"]
        | stats count(*) as requests, latest(cause) as lastCause, latest(warnings.0) as lastWarning by event, reason
        | sort requests desc

  DroppedQuery:
    Type: AWS::Logs::QueryDefinition
    Condition: HasReceipts
    Properties:
      Name: !Sub ${Service}/dropped-texts
      LogGroupNames: [!Ref AuditLog]
      QueryString: |
        filter ispresent(deliveryFailure)
        | stats count(*) as texts, latest(challengeRef) as lastChallenge by channel, provider, country, deliveryFailure
        | sort texts desc

  ProviderQuery:
    Type: AWS::Logs::QueryDefinition
    Properties:
      Name: !Sub ${Service}/provider-failures
      LogGroupNames: [!Ref AuditLog]
      QueryString: |
        filter ispresent(ProviderRefused) or ispresent(ProviderUnknown) or ispresent(ProviderUndeliverable)
        | stats count(*) as texts by country, attempts.0.provider, attempts.0.result, attempts.0.cause,
            attempts.1.provider, attempts.1.result, attempts.1.cause
        | sort texts desc

  # The query leaves out the full phone numbers that SNS logs.
  DeliveryQuery:
    Type: AWS::Logs::QueryDefinition
    Properties:
      Name: !Sub ${Service}/sns-delivery-failures
      # No log group is named, because SNS makes it only once delivery logs are on and a text has failed.
      QueryString: |
        # Select the log group sns/REGION/ACCOUNT/DirectPublishToPhoneNumber/Failure
        filter status = "FAILURE"
        # | filter notification.messageId = "PASTE_MESSAGE_ID"
        | stats count(*) as texts, latest(notification.messageId) as lastMessageId
            by delivery.providerResponse, delivery.phoneCarrier
        | sort texts desc

Outputs:
  AlarmTopicArn:
    Value: !Ref AlarmTopic
  DashboardName:
    Value: !Ref Dashboard

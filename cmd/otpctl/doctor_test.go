package main

import (
	"cmp"
	"maps"
	"strings"
	"testing"

	"github.com/phone-otp/phone-otp/internal/operator/doctor"
	"github.com/phone-otp/phone-otp/internal/settings"
)

const (
	onlyUS       = `"sms.allowed_countries":["US"]`
	secondRegion = `"external.sms.failover":["sns_secondary"],"external.sms.sns_secondary_region":"us-west-2"`
	twilioOnly   = `"external.sms.active_provider":"twilio","external.sms.twilio_from":"Acme"`
	awsSMS       = `"external.sms.active_provider":"aws_sms"`
	notify       = `"external.sms.active_provider":"aws_notify","external.sms.notify_configuration_id":"notify-1"`
	inSandbox    = "<IsInSandbox>true</IsInSandbox>"
	noUSNumber   = "problem senders in eu-west-1 In US"
	registered   = `{"SenderIds":[{"SenderId":"ACME","SenderIdArn":"arn:id","IsoCountryCode":"SG","Registered":true}]}`
)

type pairs = map[string]string

var inSpain = pairs{"DescribeSenderIds": strings.Replace(registered, "SG", "ES", 1)}

var notifyOn, awsSMSOn = pairs{"AwsNotify": "true"}, pairs{"AwsSms": "true"}

// anyCountry is a Notify configuration that enables no country by name.
var anyCountry = notifyWith(`["US"]`, `[],"Tier":"ADVANCED"`)

func with(answers pairs, action, answer string) pairs {
	answers = maps.Clone(answers)
	answers[action] = answer
	return answers
}

// spent reports the month's spend, after a higher figure that was left from the month before.
func spent(dollars string) pairs {
	return pairs{"GetMetricStatistics": `{"Datapoints":[{"Timestamp":7200,"Maximum":` + dollars + `},{"Timestamp":3600,"Maximum":999}]}`}
}

// allowing allows these countries, all as home ones.
func allowing(countries string) string {
	return `"sms.allowed_countries":[` + countries + `],"guard.home_countries":[` + countries + `]`
}

const homeAndAbroad = `"sms.allowed_countries":["US","DE","FR"],"guard.home_countries":["US"]`

func notifyWith(from, to string) pairs {
	const sound = `{"NotifyConfigurations":[{"Status":"ACTIVE","Tier":"BASIC","DefaultTemplateId":"english","EnabledChannels":["SMS"],"EnabledCountries":["US"]}]}`
	return pairs{"DescribeNotifyConfigurations": strings.Replace(sound, from, to, 1)}
}

func numberWith(from, to string) pairs {
	return pairs{"DescribePhoneNumbers": `{"PhoneNumbers":[` + strings.Replace(usNumber, from, to, 1) + `]}`}
}

// doctorCase changes one thing in a sound deployment that texts the US. want has a line for
// each finding that calls for a fix: its start, and after a | something else that it says.
type doctorCase struct {
	stored, deployed    string
	answers, parameters pairs
	want                string
}

var doctorCases = map[string]doctorCase{
	"sound":   {},
	"sandbox": {answers: pairs{"GetSMSSandboxAccountStatus": inSandbox}, want: "problem SMS sandbox in eu-west-1|production access"},
	"$1 quota": {
		answers: pairs{"DescribeSpendLimits": spendLimits(1, 1)}, want: "problem spend limit in eu-west-1 $1 a month|Ask AWS Support",
	},
	"$1 override": {answers: pairs{"DescribeSpendLimits": spendLimits(1, 500)}, want: "problem spend limit|set-text-message-spend-limit-override"},
	"quota not applied in SNS": {
		answers: pairs{"GetSMSAttributes": smsAttributes("MonthlySpendLimit", "1")},
		want:    "problem spend limit|up to $500\nwarning delivery logs",
	},
	"no quota listed": {answers: pairs{"DescribeSpendLimits": "{}"}, want: "unchecked spend limit"},
	"TTL off": {
		answers: pairs{"DescribeTimeToLive": `{"TimeToLiveDescription":{"TimeToLiveStatus":"DISABLED"}}`},
		want:    "problem table TTL TTL is off|update-time-to-live",
	},
	"TTL on another attribute": {
		answers: pairs{"DescribeTimeToLive": `{"TimeToLiveDescription":{"TimeToLiveStatus":"ENABLED","AttributeName":"x"}}`},
		want:    "problem table TTL|another attribute",
	},

	"no number":                 {answers: pairs{"DescribePhoneNumbers": "{}"}, want: noUSNumber},
	"no number and no need":     {stored: `"sms.allowed_countries":["DE"]`, answers: pairs{"DescribePhoneNumbers": "{}"}},
	"pending number":            {answers: numberWith("ACTIVE", "PENDING"), want: noUSNumber},
	"simulator number":          {answers: numberWith("TOLL_FREE", "SIMULATOR"), want: noUSNumber},
	"voice number":              {answers: numberWith("SMS", "VOICE"), want: noUSNumber},
	"toll-free reaches Canada":  {stored: allowing(`"CA","PR"`)},
	"if it may text abroad":     {stored: `"sms.allowed_countries":["CA"]`, answers: numberWith("true", "false"), want: "warning senders|In CA,|international sending"},
	"Britain has registrations": {stored: allowing(`"GB","TR"`), want: "warning senders|In GB, TR,"},
	"Spain's id":                {stored: `"sms.allowed_countries":["ES"],"sms.sender_id":"ACME"`, answers: inSpain},
	"in another case":           {stored: `"sms.allowed_countries":["ES"],"sms.sender_id":"Acme"`, answers: inSpain, want: "warning senders|In ES,|same case"},
	"10DLC is not for Canada":   {stored: `"sms.allowed_countries":["CA"]`, answers: numberWith("TOLL_FREE", "TEN_DLC"), want: "warning senders|In CA,"},
	"own number, with no plus":  {stored: `"sms.origination_number":"18005550100"`},
	"someone else's number":     {stored: `"sms.origination_number":"+18005550199"`, want: "problem senders|+18005550199\n" + noUSNumber},
	"no resource policy":        {answers: pairs{"GetResourcePolicy": notFound}, want: "warning senders|resource policy"},
	"a policy that leaves SNS":  {answers: pairs{"GetResourcePolicy": `{"Policy":"{}"}`}, want: "warning senders|resource policy"},
	"registered sender id":      {stored: `"sms.allowed_countries":["SG"],"sms.sender_id":"Acme"`, answers: pairs{"DescribeSenderIds": registered}},
	"another sender id":         {stored: `"sms.allowed_countries":["SG"],"sms.sender_id":"Beta"`, answers: pairs{"DescribeSenderIds": registered}, want: "warning senders|In SG,"},
	"sender id is unregistered": {stored: `"sms.allowed_countries":["SG"]`, answers: pairs{"DescribeSenderIds": strings.Replace(registered, "true", "false", 1)}, want: "warning senders|In SG,"},

	"second region not ready": {
		stored:  secondRegion + `,"sms.origination_number":"+18005550100"`,
		answers: pairs{"GetSMSSandboxAccountStatus us-west-2": inSandbox, "DescribePhoneNumbers us-west-2": "{}"},
		want:    "problem SMS sandbox in us-west-2\nproblem senders in us-west-2 In US",
	},
	"no subscription": {
		answers: pairs{"GetSMSSandboxAccountStatus": unsubscribed, "DescribePhoneNumbers": unsubscribed},
		want:    "problem SMS sandbox|cannot text yet\nproblem senders|cannot text yet",
	},
	"SNS unused": {stored: twilioOnly, parameters: pairs{"TwilioSecretArn": "arn"}, answers: pairs{"GetSMSSandboxAccountStatus": inSandbox}},
	"Twilio as failover with no secret": {
		stored: `"external.sms.failover":["twilio"],"external.sms.twilio_from":"Acme"`, want: "problem secrets|TwilioSecretArn",
	},
	"Turnstile":                {stored: `"guard.captcha_hostnames":["a.example"]`, parameters: pairs{"TurnstileSecretArn": "arn"}},
	"Turnstile with no secret": {stored: `"guard.captcha_hostnames":["a.example"]`, want: "problem secrets|TurnstileSecretArn"},
	"Turnstile with no hosts":  {parameters: pairs{"TurnstileSecretArn": "arn"}, want: "warning secrets|guard.captcha_hostnames"},
	"issuer and audience":      {parameters: pairs{"JwtIssuer": "https://a.example", "JwtAudience": "app"}},
	"issuer alone":             {parameters: pairs{"JwtIssuer": "https://a.example"}, want: "problem signed-in purposes|JwtAudience"},
	"two kinds of token key":   {parameters: pairs{"JwtSecretArn": "arn", "JwtJwksUrl": "https://a.example"}, want: "problem signed-in purposes|one of them"},

	"Spain has its own sender": {stored: allowing(`"ES","US"`) + `,"sms.sender_id":"Beta","sms.by_country":{"ES":{"sms.sender_id":"ACME"}}`, answers: inSpain},
	"or a wrong one": {
		stored: `"sms.allowed_countries":["ES"],"sms.sender_id":"ACME","sms.by_country":{"ES":{"sms.sender_id":"Beta"}}`, answers: inSpain, want: "warning senders|In ES,",
	},
	"the US goes through Twilio":       {stored: `"sms.by_country":{"US":{` + twilioOnly + `}}`, answers: pairs{"DescribePhoneNumbers": "{}"}, want: "problem secrets|TwilioSecretArn"},
	"a country that is not allowed":    {stored: `"sms.by_country":{"FR":{` + twilioOnly + `}}`},
	"aws_sms needs no resource policy": {stored: awsSMS, parameters: pairs{"AwsSms": "true"}, answers: pairs{"GetResourcePolicy": notFound}},
	"aws_sms with no grant or number": {
		stored: awsSMS, parameters: pairs{"AwsSms": "false"}, answers: pairs{"DescribePhoneNumbers": "{}", "SendTextMessage": "ConflictException NO_ORIGINATION_IDENTITIES_FOUND"},
		want: "problem providers|AwsSms=true\nproblem dry run in eu-west-1 To US|NO_ORIGINATION_IDENTITIES_FOUND|Get a sender",
	},
	"webhook with no secret":     {stored: `"external.sms.failover":["webhook"],"external.sms.webhook_url":"https://a.example"`, want: "problem providers|WebhookSecretArn"},
	"Notify":                     {stored: notify, parameters: notifyOn, answers: notifyWith("BASIC", "ADVANCED")},
	"Notify's basic tier":        {stored: notify, parameters: notifyOn, answers: notifyWith("", ""), want: "warning Notify|200 a day"},
	"Notify is pending":          {stored: notify, parameters: notifyOn, answers: notifyWith("ACTIVE", "PENDING"), want: "problem Notify|PENDING"},
	"Notify lacks a country":     {stored: notify, parameters: notifyOn, answers: notifyWith(`"US"`, `"GB"`), want: "problem Notify|does not text US\nwarning Notify|200 a day"},
	"Notify has no template":     {stored: notify, parameters: notifyOn, answers: notifyWith("english", ""), want: "problem Notify|notify_template_id"},
	"no such Notify":             {stored: notify, answers: pairs{"DescribeNotifyConfigurations": notFound}, want: "problem providers|AwsNotify\nproblem Notify|no configuration"},
	"receipts that never come":   {stored: strings.Replace(twilioOnly, `active_provider":"twilio"`, `failover":["twilio"]`, 1), parameters: pairs{"Receipts": "true", "TwilioSecretArn": "arn"}, want: "warning receipts|twilio_callback_url\nwarning receipts|SnsReceipts"},
	"callbacks with no function": {stored: `"external.sms.twilio_callback_url":"https://a.example"`, want: "warning receipts|Receipts=true"},

	"Notify has only voice":      {stored: notify, parameters: notifyOn, answers: notifyWith("SMS", "VOICE"), want: "problem Notify|SMS channel"},
	"Notify names no country":    {stored: notify, parameters: notifyOn, answers: anyCountry},
	"which is not every country": {stored: notify + "," + allowing(`"US","NG","BR"`), parameters: notifyOn, answers: anyCountry, want: "problem Notify|does not text BR, NG."},
	"a pool of one's own":        {stored: notify + "," + allowing(`"BR"`), parameters: notifyOn, answers: notifyWith(`["US"]`, `[],"Tier":"ADVANCED","PoolId":"pool-1"`)},
	"Notify for all countries": {
		stored: notify + `,"sms.allowed_countries":["*"]`, parameters: notifyOn, answers: anyCountry,
		want: "warning sending\nwarning budgets\nwarning Notify|texts only US, GB.",
	},
	"Notify's own $1": {
		stored: notify, parameters: notifyOn, answers: with(anyCountry, "DescribeSpendLimits", spendLimits(10, 500)),
		want: "problem Notify spend limit $1 a month|up to $50|set-notify-message-spend-limit-override",
	},
	"Notify's limit is spent": {
		stored: notify, parameters: with(notifyOn, "NotifyMonthlySpendLimit", "1"), answers: with(anyCountry, "GetMetricStatistics", spent("50")["GetMetricStatistics"]),
		want: "problem Notify spend limit|Notify refuses\nwarning Notify spend limit|NotifyMonthlySpendLimit=50",
	},

	"some of the month is spent":   {answers: spent("399")},
	"most of it":                   {answers: spent("400"), want: "warning spend limit|$400.00 spent"},
	"all of it":                    {answers: spent("500.02"), want: "problem spend limit|So SNS accepts texts and drops them"},
	"SNS's limit is not aws_sms's": {stored: awsSMS, parameters: awsSMSOn, answers: pairs{"GetSMSAttributes": smsAttributes("MonthlySpendLimit", "1")}},
	"the alarm knows the limit":    {parameters: pairs{"SmsMonthlySpendLimit": "500"}},
	"or warns early":               {parameters: pairs{"SmsMonthlySpendLimit": "100"}},
	"or too late":                  {parameters: pairs{"SmsMonthlySpendLimit": "501"}, want: "warning spend limit|SmsMonthlySpendLimit=500"},
	"or has the default":           {stored: secondRegion, parameters: pairs{"SmsMonthlySpendLimit": "1"}, want: "warning spend limit in eu-west-1|SmsMonthlySpendLimit=500"},

	"AWS's yes beats the list": {stored: awsSMS + "," + allowing(`"CA"`), parameters: awsSMSOn, answers: numberWith("TOLL_FREE", "TEN_DLC")},
	"but not for SNS": {
		stored: `"external.sms.failover":["aws_sms"]`, parameters: awsSMSOn, answers: pairs{"DescribePhoneNumbers": "{}"}, want: noUSNumber,
	},
	"nor on what carriers drop": {stored: awsSMS + "," + allowing(`"GB"`), parameters: awsSMSOn, want: "warning senders|In GB,"},
	"a sender id never requested": {
		stored: awsSMS + `,"sms.sender_id":"Acme",` + allowing(`"DE","FR"`), parameters: awsSMSOn, answers: pairs{"SendTextMessage": notFound},
		want: "problem dry run in eu-west-1 To DE, FR|must be requested",
	},
	"a disabled account":                 {stored: awsSMS, parameters: awsSMSOn, answers: pairs{"SendTextMessage": denied + " ACCOUNT_DISABLED"}, want: "problem dry run|ACCOUNT_DISABLED"},
	"a reason that doctor does not know": {stored: awsSMS, parameters: awsSMSOn, answers: pairs{"SendTextMessage": "ValidationException NEW"}, want: "problem dry run|NEW|API reference"},
	"the sandbox gives no verdict": {
		stored: awsSMS, parameters: awsSMSOn, answers: pairs{"SendTextMessage": "ConflictException DESTINATION_PHONE_NUMBER_NOT_VERIFIED", "DescribePhoneNumbers": "{}"},
		want: "unchecked dry run|sandbox\n" + noUSNumber,
	},
	"nor does an example that opted out": {
		stored: awsSMS, parameters: awsSMSOn, answers: pairs{"SendTextMessage": "ConflictException DESTINATION_PHONE_NUMBER_OPTED_OUT"}, want: "unchecked dry run|example number",
	},
	"nor expired credentials": {stored: awsSMS, parameters: awsSMSOn, answers: pairs{"SendTextMessage": "ExpiredTokenException"}, want: "unchecked dry run|ExpiredToken"},

	"a malformed query": {
		answers: pairs{"StartQuery": "MalformedQueryException"},
		want:    `problem saved queries AWS rejects "otp/refusals": no` + "\n" + `problem dashboard queries AWS rejects "Errors"`,
	},
	"its log group is gone": {answers: pairs{"StartQuery": notFound}, want: "problem saved queries\nproblem dashboard queries"},
	"a query fails later":   {answers: pairs{"GetQueryResults": `{"status":"Failed"}`}, want: "problem saved queries|failed\nproblem dashboard queries|failed"},
	"or is cancelled":       {answers: pairs{"GetQueryResults": `{"status":"Cancelled"}`}, want: "unchecked saved queries|Cancelled\nunchecked dashboard queries"},
	"no queries":            {answers: pairs{"DescribeQueryDefinitions": "{}", "GetDashboard": notFound}, want: "problem saved queries|none\nproblem dashboard queries|none"},

	"no home country":            {stored: `"sms.allowed_countries":["DE","FR"]`, want: "warning budgets|set guard.home_countries DE)|set sms.abroad_budget 100"},
	"all countries are home":     {stored: allowing(`"DE","FR"`)},
	"no budget for abroad":       {stored: homeAndAbroad + `,"sms.daily_budget":5000`, want: "warning budgets|stop users at home|set sms.abroad_budget 500"},
	"a budget for abroad":        {stored: homeAndAbroad + `,"sms.abroad_budget":999`},
	"that leaves nothing":        {stored: homeAndAbroad + `,"sms.abroad_budget":1000`, want: "warning budgets|set sms.abroad_budget 100"},
	"that is nothing":            {stored: homeAndAbroad + `,"sms.abroad_budget":0`, want: "warning budgets|nobody outside US"},
	"each country has its own":   {stored: homeAndAbroad + `,"sms.daily_budget_by_country":{"DE":50,"FR":50}`},
	"or only some":               {stored: homeAndAbroad + `,"sms.daily_budget_by_country":{"DE":50}`, want: "warning budgets|stop users at home"},
	"abroad with no home":        {stored: `"sms.allowed_countries":["DE","FR"],"sms.abroad_budget":50`, want: "warning budgets|no effect|set guard.home_countries DE"},
	"or with one country":        {stored: `"sms.abroad_budget":50`, want: "warning budgets|no effect|unset sms.abroad_budget"},
	"a home that is not allowed": {stored: `"guard.home_countries":["US","CA"]`, want: "warning budgets CA is a home country"},
	"a backend's second factors": {stored: `"auth.public_purposes":["verify-phone-fan"]`, want: "warning budgets|set sms.known_phone_budget 200"},
	"through Twilio's API":       {parameters: pairs{"TwilioVerifyApi": "true"}, want: "warning budgets|set sms.known_phone_budget 200"},
	"with their budget":          {stored: `"auth.public_purposes":[],"sms.known_phone_budget":1`},

	"paused":              {stored: `"sms.paused":true`, want: "problem sending|sms.paused false"},
	"no budget":           {stored: `"sms.daily_budget":0`, want: "problem sending|sms.daily_budget"},
	"no budget for US":    {stored: `"sms.daily_budget_by_country":{"US":0,"FR":0}`, want: "warning sending US"},
	"guard off":           {stored: `"guard.mode":"off"`, want: "warning sending|guard.mode enforce"},
	"all countries":       {stored: `"sms.allowed_countries":["*"]`, want: "warning sending Every country\nwarning budgets|home_countries US\nwarning senders|In ES\nwarning senders|SG"},
	"live test number":    {stored: testNumber, want: "warning test numbers +15550100001 is never texted"},
	"ended test number":   {stored: strings.Replace(testNumber, "2999", "2001", 1)},
	"misspelt test phone": {stored: strings.Replace(testNumber, "+15550100001", "+4407400123456", 1), want: "warning test numbers|Write it as " + gbPhone},
	"bad stored settings": {stored: `"sms.paused":true,"nope":1`, want: `problem settings The functions leave out|"nope"`},
	"unreadable settings": {stored: `[`, want: "problem settings|import --replace"},
	"bad ExtraSettings":   {deployed: `{sms.brand:Acme}`, want: "problem settings No function|ExtraSettings\nunchecked rest of the settings"},
	"unknown country":     {deployed: `{"sms.allowed_countries":["UK"]}`, want: "problem settings No function|GB\nunchecked rest of the settings"},

	"GetItem denied": {
		answers: pairs{"GetItem": denied, "GetSMSSandboxAccountStatus": inSandbox},
		want:    "unchecked settings|dynamodb:GetItem\nunchecked rest of the settings\nproblem SMS sandbox",
	},
}

type doctorReport struct {
	OK       bool
	Findings []doctor.Finding
}

func TestDoctor(t *testing.T) {
	cases := maps.Clone(doctorCases)
	for name, c := range channelCases {
		cases["channels: "+name] = c
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			s := startStack(t, onlyUS)
			s.put(settings.ItemKey, "{"+c.stored+"}")
			s.outputs["Settings"] = cmp.Or(c.deployed, s.outputs["Settings"])
			maps.Copy(s.answers, c.answers)
			maps.Copy(s.parameters, c.parameters)

			r := s.run("doctor", "--json")
			report := parsed[doctorReport](t, r)
			passes := !strings.Contains(c.want, "problem ") && !strings.Contains(c.want, "unchecked ")
			if report.OK != passes || (r.err == nil) != passes {
				t.Errorf("ok is %t and the error %v, want passing to be %t", report.OK, r.err, passes)
			}
			var got []string
			for _, f := range report.Findings {
				// The plans' age depends on the day that the test runs.
				if f.Check != "numbering plans" && f.Status != doctor.OK && f.Status != doctor.Skipped && f.Fix != "" {
					got = append(got, strings.Join([]string{string(f.Status), f.Check, f.Detail, f.Fix}, " "))
				}
			}
			want := strings.FieldsFunc(c.want, func(r rune) bool { return r == '\n' })
			if len(got) != len(want) {
				t.Fatalf("got %q, want %q", got, want)
			}
			for i := range want {
				contains(t, got[i], strings.Split(want[i], "|")...)
			}
			lacks(t, r.out, "975319")
		})
	}
}

func TestDoctorLeavesTheAccountOutOfALocalServer(t *testing.T) {
	s := startLocal(t, onlyUS)
	lacks(t, s.run("doctor").ok(t, "ok settings", "skipped AWS account").out, "sandbox", "TTL")
	s.run("settings", "set", "sms.paused", "true").ok(t)
	contains(t, s.run("doctor").fails(t, "1 problem(s)").out, "problem sending Sending is paused. Fix: otpctl settings set")
}

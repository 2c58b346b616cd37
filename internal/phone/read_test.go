package phone

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// result is the number that was read, or the words of the refusal.
func result(text string, o ReadOptions) string {
	n, err := Read(text, o)
	if err != nil {
		return err.Error()
	}
	return n.E164
}

func expect(t *testing.T, text string, o ReadOptions, want string) {
	t.Helper()
	if got := result(text, o); got != want && (want[0] == '+' || !strings.Contains(got, want)) {
		t.Errorf("%q in %q: got %q, want %q", text, o.Region, got, want)
	}
}

func TestInternationalNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"+15551234567":   "+15551234567",
		"+115551234567":  "+15551234567",
		"+4407400123456": "+447400123456",
		"+390212345678":  "+390212345678",
		"+2250123456789": "+2250123456789",
		"+541123456789":  "+541123456789",
		// A range of the right length that the plans do not list.
		"+447699999999": "+447699999999",
		"+33639123456":  "+33639123456",

		"+44740012345":    "too short for a mobile",
		"+91987654321":    "too short for a mobile",
		"+9198765432101":  "too long for a mobile",
		"+491511234567":   "too short for a mobile",
		"+5703211234567":  "too long for a mobile",
		"+44740012345678": "impossible length",
		"+540915418605":   "a 0 after",
		"+9991234567":     "not assigned",

		// Ranges that opened in 2026.
		"+220899012345": "+220899012345",
		"+252701234567": "+252701234567",
		"+3725460531":   "+3725460531",

		"+10155552671": "area code that starts with 0 or 1",
		"+11235552671": "area code that starts with 0 or 1",
		"+19115552671": "ends in 11",
		"+12955552671": "9 in the middle",
		"+17400123456": "0 or 1 after its area code",
		"+14151234567": "0 or 1 after its area code",
		"+18760123456": "0 or 1 after its area code",
		"+15550100001": "+15550100001",
		"+12875552671": "+12875552671",

		"+43436641234567":  "calling code twice",
		"+434306641234567": "calling code twice",
		"+434343664123456": "calling code twice",
		"+434312345678":    "calling code twice",
		"+44447400123456":  "calling code twice",
		"+49491711234567":  "calling code twice",
		"+49491712345":     "+49491712345",
		"+27278209422":     "+27278209422",
		"+95957172046":     "+95957172046",
		"+779123456789":    "calling code twice",
		"+919160912345":    "+919160912345",
		"+5555991234567":   "+5555991234567",

		"+220877123456":  "+220877123456",
		"+2207012345":    "+220877012345",
		"+2204012345":    "+220874012345",
		"+2203012345":    "+220833012345",
		"+2205912345":    "+220835912345",
		"+2206012345":    "+220866012345",
		"+2208412345":    "+220868412345",
		"+2209012345":    "+2209012345",
		"+2204201234":    "+2204201234",
		"+2204712345":    "before a renumbering",
		"+5212221234567": "+522221234567",
		"+22995123456":   "+2290195123456",
		"+841621234567":  "+84321234567",
		"+8401271234567": "+84811234567",
		"+551161234567":  "+5511961234567",
		"+551196123456":  "too short for a mobile",
		"+22507123456":   "before a renumbering",
		"+24106031234":   "+24106031234",
		"+2416031234":    "+24106031234",
	} {
		expect(t, text, ReadOptions{}, want)
	}
}

func TestNumbersAsTyped(t *testing.T) {
	for _, c := range []struct{ region, text, want string }{
		{"CO", "0057 321 1234567", "+573211234567"},
		{"CO", "03211234567", "too long for a mobile"},
		{"BR", "0055 11 96123-4567", "+5511961234567"},
		{"BR", "0 21 11 96123-4567", "+5511961234567"},
		{"RU", "00447400123456", "+447400123456"},
		{"RU", "8 10 44 7400 123456", "+447400123456"},
		{"RU", "8 (912) 345-67-89", "+79123456789"},
		{"XK", "383 43 201 234", "+38343201234"},
		{"IN", "91 81234 56789", "+918123456789"},
		{"IN", "91609 12345", "+919160912345"},
		{"AR", "011 15-2345-6789", "+5491123456789"},
		{"AR", "15 2345-6789", "area code"},
		{"VN", "0162 123 4567", "+84321234567"},
		{"GM", "701 2345", "+220877012345"},
		{"AT", "43 664 1234567", "+436641234567"},
		{"US", "(740) 012-3456", "0 or 1 after its area code"},
		{"GM", "877 123 456", "+220877123456"},
		{"AU", "0011 44 7400 123456", "+447400123456"},
		{"GB", "+1 201 555 0123", "+12015550123"},
		{"GB", "14155552671", "+14155552671"},
		{"GB", "020 7946 0018", "+442079460018"},
		{"US", "(555) 123-4567", "+15551234567"},
		{"US", "415 555 267", "impossible length"},
		{"US", "479 312 3456", "a number in US or in NO"},
		{"DE", "14155552671", "a number in DE or in US"},
		{"GB", "0740", "too short"},
		{"", "00447400123456", "+447400123456"},
		{"", "447400123456", "missing the plus"},
	} {
		expect(t, c.text, ReadOptions{AsTyped: true, Region: c.region}, c.want)
	}
}

func TestCountryThatMayNotBeTextedIsNoRivalToTheNationalNumber(t *testing.T) {
	for allowed, want := range map[string]string{"US CA": "+14793123456", "US NO": "ambiguous", "NO": "ambiguous"} {
		expect(t, "479 312 3456", ReadOptions{AsTyped: true, Region: "US", Policy: Policy{Countries: strings.Fields(allowed)}}, want)
	}
}

func TestOperatorsRangeAdmitsExactlyItsNumbers(t *testing.T) {
	o := ReadOptions{AsTyped: true, Region: "GB", ExtraMobiles: []Range{{digits: "+4474XXXXXXXXX"}}}
	for text, want := range map[string]string{
		"+4474001234567": "+4474001234567", "+44 (0)7400 1234567": "+4474001234567", "07400 1234567": "+4474001234567",
		"+4475001234567": "impossible length", "+44740012345678": "impossible length",
	} {
		expect(t, text, o, want)
	}
	if n, _ := Read("+4474001234567", o); n.Country != "GB" || n.Type != Mobile {
		t.Errorf("got %+v", n)
	}
}

// A written mobile is one as libphonenumber-js prints it.
type written struct{ e164, international, national string }

// mobiles gives some of each region's mobiles, its example first.
func mobiles(t *testing.T) map[string][]written {
	all := map[string][]written{}
	for _, line := range sampleLines(t, "testdata/written.txt") {
		fields := strings.Split(line, ",")
		// The API's pattern needs eight digits, which a few islands' numbers lack.
		if e164 := CleanPhone(fields[1]); CheckPhone(e164) == nil {
			all[fields[0]] = append(all[fields[0]], written{Renumber(e164), fields[1], fields[2]})
		}
	}
	return all
}

// exitCodeOf finds what a region dials before a calling code.
func exitCodeOf(region string) string {
	exitCode := find(func(p *plan) bool { return p.region == region }).exitCode
	for digits := 1; ; digits++ {
		for n := 0; len(fmt.Sprint(n)) <= digits; n++ {
			if code := fmt.Sprintf("%0*d", digits, n); exitCode.matches(code) {
				return code
			}
		}
	}
}

func TestEveryWayToWriteAMobileGivesThatNumberOrARefusal(t *testing.T) {
	byRegion, read, refused := mobiles(t), 0, 0
	try := func(region, text, want string, mayRefuse bool) {
		read++
		switch got := result(text, ReadOptions{AsTyped: true, Region: region}); {
		case got == want:
		case mayRefuse && strings.HasPrefix(got, "is ambiguous"):
			refused++
		default:
			t.Errorf("%q in %s: got %q, want %s", text, region, got, want)
		}
	}
	regions := strings.Fields("US GB DE IN BR RU ID SG")
	for _, region := range Regions() {
		all := slices.Clone(byRegion[region])
		for _, abroad := range regions {
			all = append(all, byRegion[abroad][0])
		}
		exitCode := exitCodeOf(region)
		for i, number := range all {
			want, international := number.e164, number.international
			try(region, international, want, false)
			for _, before := range []string{"", "00", exitCode + " "} {
				try(region, before+international[1:], want, true)
			}
			if i < len(byRegion[region]) {
				try(region, number.national, want, true)
			}
		}
	}
	t.Logf("%d of %d were refused as ambiguous", refused, read)
	if read < 10_000 || refused > read/25 {
		t.Errorf("%d of %d were refused", refused, read)
	}
}

func TestEveryRegionsMobileIsAcceptedAdmittedAndMasked(t *testing.T) {
	for region, own := range mobiles(t) {
		for i, mobile := range own {
			text := mobile.e164
			n, err := Read(text, ReadOptions{})
			if err != nil || n.E164 != text {
				t.Errorf("%s %s: got %+v, %v", region, text, n, err)
			}
			if err := (Policy{Countries: []string{region}}).Check(n); err != nil && i == 0 {
				t.Errorf("%s does not admit its own %s, read as %s", region, text, n.Country)
			}
			if shown := strings.NewReplacer(" ", "", "•", "").Replace(n.Mask()); len(shown) > len(text)-2 {
				t.Errorf("%s shows too much of %s", n.Mask(), text)
			}
		}
	}
}

func TestTerritoryAdmitsOnlyTheRangesThatItShares(t *testing.T) {
	for text, admitted := range map[string]bool{"+393123456789": true, "+390669812345": true, "+390212345678": false, "+447400123456": false} {
		if err := (Policy{Countries: []string{"VA"}}).Check(Describe(text)); (err == nil) != admitted {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestOnePhoneKeepsTheIdentityThatItIsStoredUnder(t *testing.T) {
	for number, want := range map[string]string{
		"+2207012345": "+220877012345", "+220877012345": "+220877012345",
		"+220899012345": "+2209012345", "+2209012345": "+2209012345", "+2208990123": "+2208990123",
		"+5491123456789": "+541123456789",
	} {
		if got := Identity(number); got != want {
			t.Errorf("%s: got %s, want %s", number, got, want)
		}
	}
}

// An operator's block on a prefix must hold however that prefix was written.
func TestSpellingsCoverAGambianPrefixInEitherForm(t *testing.T) {
	for _, c := range [][2]string{{"+220877012345", "+22070"}, {"+220877012345", "+22087"}, {"+2209012345", "+22089"}, {"+220899012345", "+2208990"}} {
		number, blocked := Identity(c[0]), c[1]
		var all []string
		for end := range len(number) {
			all = append(all, Spellings(number[:end+1])...)
		}
		if !slices.Contains(all, blocked) {
			t.Errorf("%s is not under %s: %v", c[0], blocked, all)
		}
	}
}

// FuzzRead holds that a canonical number is its own canonical form. Otherwise one phone could have
// two limits, and a backend's copy of it would not match at consume.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"+4407400123456", "+5212221234567", "+54111523456789", "0044 7400 123456", "+1800FLOWERS", "07400123456", "+49001512345678", "00", "0",
	} {
		f.Add(seed, "GB")
	}
	f.Fuzz(func(t *testing.T, text, region string) {
		n, err := Read(text, ReadOptions{AsTyped: true, Region: region})
		if err != nil {
			return
		}
		if again, err := Read(n.E164, ReadOptions{}); err != nil || again != n || n.Country == "" || n.Type == "" {
			t.Errorf("%q gives %+v, and that gives %+v, %v", text, n, again, err)
		}
	})
}

func TestEveryRegionHasAnExampleThatItAdmits(t *testing.T) {
	for _, region := range Regions() {
		if region == "TA" || region == "TK" {
			continue // Their numbers have seven digits in all, and the API takes 8 to 15.
		}
		n, err := Read(Example(region), ReadOptions{})
		if err != nil || (Policy{Countries: []string{region}}).Check(n) != nil {
			t.Errorf("%s: %s is %+v, %v", region, Example(region), n, err)
		}
	}
}

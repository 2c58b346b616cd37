package phone

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/nyaruka/phonenumbers"
)

var libraryTypes = map[phonenumbers.PhoneNumberType]Type{
	phonenumbers.MOBILE: Mobile, phonenumbers.FIXED_LINE: FixedLine, phonenumbers.FIXED_LINE_OR_MOBILE: FixedOrMobile,
	phonenumbers.PREMIUM_RATE: Premium, phonenumbers.SHARED_COST: SharedCost, phonenumbers.TOLL_FREE: TollFree,
	phonenumbers.VOIP: VoIP, phonenumbers.PERSONAL_NUMBER: Personal, phonenumbers.PAGER: Pager,
	phonenumbers.UAN: UAN, phonenumbers.VOICEMAIL: Voicemail, phonenumbers.UNKNOWN: Unknown,
}

// nearExamples lists national numbers like the region's example of each type: with other last digits,
// with digits missing or extra, and after a prefix.
func nearExamples(p *plan, r *rand.Rand) (all []string) {
	for kind := range phonenumbers.UNKNOWN {
		example := phonenumbers.GetExampleNumberForType(p.region, kind)
		if p.region == nonGeographic {
			example = phonenumbers.GetExampleNumberForNonGeoEntity(p.callingCode)
		}
		if example == nil {
			continue
		}
		national := phonenumbers.GetNationalSignificantNumber(example)
		for kept := range len(national) + 1 {
			near := national[:kept] + fmt.Sprintf("%016d", r.Int64N(1e16))
			for _, prefix := range []string{"", p.nationalPrefix, "0"} {
				all = append(all, prefix+near[:len(national)], prefix+near[:len(national)-3+r.IntN(5)])
			}
		}
	}
	return all
}

func TestThePlansSayWhatTheLibrarySays(t *testing.T) {
	r, seen := rand.New(rand.NewPCG(1, 2)), map[Type]int{}
	for i := range plans {
		for _, national := range nearExamples(&plans[i], r) {
			text := international(&plans[i], national)
			parsed, err := phonenumbers.Parse(text, "")
			if err != nil {
				continue
			}
			main, _ := split(text)
			national = main.withoutPrefix(national)
			n, _ := describe(main, national)
			want := Number{
				E164: phonenumbers.Format(parsed, phonenumbers.E164), CallingCode: int(parsed.GetCountryCode()),
				Country: cmp.Or(phonenumbers.GetRegionCodeForNumber(parsed), main.region), Type: libraryTypes[phonenumbers.GetNumberType(parsed)],
			}
			if want.Country == nonGeographic {
				want.Type = NonGeographic
			}
			possible := phonenumbers.IsPossibleNumberWithReason(parsed) == phonenumbers.IS_POSSIBLE
			if n != want || main.possibleLength(len(national)) != possible {
				t.Fatalf("%s: got %+v, want %+v; its length is possible: %t", text, n, want, possible)
			}
			seen[n.Type]++
		}
	}
	t.Log(seen)
	if len(seen) != len(Types()) {
		t.Errorf("only these types came up: %v", seen)
	}
}

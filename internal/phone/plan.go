package phone

import (
	"cmp"
	"regexp"
	"slices"
	"sync"
)

// The plans are those of Google's libphonenumber. To parse them all at start-up would be a third of a
// cold send. So "make plans" writes them into table.go as static data, a pattern is compiled when a
// number first needs it, and a test holds the results equal to those of libphonenumber-js.

// A plan describes the national numbers of one region: the digits after its calling code. Of the
// regions that share a calling code, the main one comes first in the table.
type plan struct {
	region      string
	callingCode int
	// leadingDigits, if set, tells the region's numbers from the others with its calling code.
	leadingDigits pattern
	// exitCode is dialled before a foreign calling code.
	exitCode pattern
	// nationalPrefix is dialled before a national number. anyPrefix matches its other forms too, and
	// prefixRule, if set, replaces one whose last group has matched.
	nationalPrefix string
	anyPrefix      pattern
	prefixRule     string
	all            numbers
	mobileLengths  []int
	// example is a mobile's national number, or "" for a calling code that belongs to no country.
	example string
	// types are in order of precedence.
	types []lineType
}

// numbers is a set of national numbers. It may leave out its lengths.
type numbers struct {
	pattern pattern
	lengths []int
}

func (n numbers) hold(national string) bool {
	return (n.lengths == nil || slices.Contains(n.lengths, len(national))) && n.pattern.matches(national)
}

type lineType struct {
	name Type
	numbers
}

// find gives the first plan that fits, or nil.
func find(fits func(*plan) bool) *plan {
	for i := range plans {
		if fits(&plans[i]) {
			return &plans[i]
		}
	}
	return nil
}

func (p *plan) typeOf(national string) Type {
	found := Unknown
	if !p.all.hold(national) {
		return found
	}
	for _, t := range p.types {
		switch {
		case !t.hold(national):
		case t.name == FixedLine:
			found = t.name
		case found == FixedLine:
			return FixedOrMobile
		default:
			return t.name
		}
	}
	return found
}

// claims reports whether a national number with the region's calling code is the region's own.
func (p *plan) claims(national string) bool {
	if p.leadingDigits != "" {
		return p.leadingDigits.atStart().MatchString(national)
	}
	return p.typeOf(national) != Unknown
}

// owner gives the plan, of those with p's calling code, that claims a national number, or else p.
func (p *plan) owner(national string) *plan {
	return cmp.Or(find(func(other *plan) bool { return other.callingCode == p.callingCode && other.claims(national) }), p)
}

func (p *plan) possibleLength(digits int) bool {
	return slices.Contains(p.all.lengths, digits)
}

// withoutPrefix drops one national prefix, unless that would spoil the number.
func (p *plan) withoutPrefix(national string) string {
	if p.anyPrefix == "" {
		return national
	}
	prefix := p.anyPrefix.atStart()
	groups := prefix.FindStringSubmatchIndex(national)
	if groups == nil {
		return national
	}
	rest := national[groups[1]:]
	if p.prefixRule != "" && groups[len(groups)-1] >= 0 {
		rest = prefix.ReplaceAllString(national, p.prefixRule)
	}
	// What is left too long may have a second prefix, or be in a range that an operator has added.
	own := p.owner(rest)
	badLength := !own.possibleLength(len(rest)) && len(rest) <= slices.Max(own.all.lengths)
	if badLength || p.all.pattern.matches(national) && !p.all.pattern.matches(rest) {
		return national
	}
	return rest
}

// A pattern is a regular expression over digits.
type pattern string

// compiled maps the source of each expression in use to its *regexp.Regexp.
var compiled sync.Map

func compile(source string) *regexp.Regexp {
	re, ok := compiled.Load(source)
	if !ok {
		re, _ = compiled.LoadOrStore(source, regexp.MustCompile(source))
	}
	return re.(*regexp.Regexp)
}

func (p pattern) matches(digits string) bool {
	return compile("^(?:" + string(p) + ")$").MatchString(digits)
}

func (p pattern) atStart() *regexp.Regexp { return compile("^(?:" + string(p) + ")") }

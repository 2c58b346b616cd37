package message

import (
	"strings"
	"testing"
)

func TestTemplateLanguage(t *testing.T) {
	for _, c := range []struct{ available, language, country, want string }{
		{"en pt_BR", "pt-BR", "US", "pt_BR"},
		{"en pt_BR pt_PT", "pt-PT", "BR", "pt_PT"},
		{"en pt_BR", "pt-PT", "PT", "pt_BR"},
		{"es es_AR es_MX", "es", "MX", "es_MX"},
		{"es es_AR es_MX", "es", "CO", "es"},
		{"en_US en_GB", "en", "GB", "en_GB"},
		{"zh_CN zh_HK zh_TW", "zh-TW", "TW", "zh_TW"},
		{"zh_CN zh_HK", "zh-TW", "US", "zh_HK"},
		{"en nb fil", "fil", "NO", "fil"},
		{"en id", "de", "ID", "id"},
		{"fr en_US", "de", "DE", "en_US"},
		{"fr id", "de", "DE", "fr"},
	} {
		if got := TemplateLanguage(strings.Fields(c.available), c.language, c.country); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

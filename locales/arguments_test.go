package locales_test

import (
	"testing"

	"example.com/foyer/internal/testkit/check"
)

func TestAQuotedArgumentShowsNoDirectionMarks(t *testing.T) {
	ar := readerOfPO(t, "ar", poEntry("%s deleted %q", "%s حذف %q"))
	check.Equal(t, "the message", ar.T("%s deleted %q", "Ada", "Plan"), "\u2068Ada\u2069 حذف \"Plan\"")
}

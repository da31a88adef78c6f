package models

import (
	"errors"
	"testing"
)

func TestChecksBlameTheirField(t *testing.T) {
	t.Parallel()
	for i, err := range []error{
		CheckRequired("f", ""), CheckRequired("f", " \u3000\n"), CheckRequired("f", Date{}),
		CheckLength("f", "語語語", 2), CheckOneOf("f", "Open", "open", "done"),
		CheckEmail("f", "ada"), CheckEmail("f", "Ada <ada@example.com>"), CheckEmail("f", "ada@example.com\n"),
		CheckURL("f", "example.com"), CheckURL("f", "javascript://example.com/%0aalert(1)"),
		CheckURL("f", "https://"), CheckURL("f", "http:example.com"), CheckURL("f", "https://example.com/a b"),
	} {
		if refusal, ok := errors.AsType[*Error](err); !ok || refusal.Field != "f" {
			t.Errorf("check %d gives %v", i, err)
		}
	}
}

func TestChecksPassGoodAndOptionalValues(t *testing.T) {
	t.Parallel()
	err := errors.Join(
		CheckRequired("f", "0"), CheckRequired("f", Date{2026, 1, 31}),
		CheckLength("f", "語語", 2), CheckOneOf("f", "done", "open", "done"), CheckOneOf("f", "", "open"),
		CheckEmail("f", "Ada+1@example.com"), CheckEmail("f", ""),
		CheckURL("f", "HTTPS://münchen.example:8443/a?b=c#d"), CheckURL("f", OrZero[string](nil)),
	)
	if err != nil {
		t.Error(err)
	}
}

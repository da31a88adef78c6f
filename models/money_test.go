package models

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestMoneyIsReadAsPeopleWriteIt(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]Money{
		"1,234.50": 123450, "١٢": 1200, "۱۲٫۵": 1250, "١٬٢٣٤٫٥٠": 123450, "－１，２３４．５": -123450,
		"−0.05": -5, "+7": 700, ".5": 50, "-.5": -50, "007": 700, "-0": 0, "12,34,567": 123456700,
		"1\u202f234.50": 123450, "\u061c-١٢": -1200, "\u00a0 12 \u3000": 1200,
		"92233720368547758.07": math.MaxInt64, "-92233720368547758.08": math.MinInt64,
	} {
		if got, err := ParseMoney(text); err != nil || got != want {
			t.Errorf("ParseMoney(%q) = %d, %v, want %d", text, got, err, want)
		}
	}
}

func TestADoubtfulNumberIsRefused(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		"", " ", "-", ".", "1.", "1.005", "1.000", "1e9", "1,23", "0,123", "1,2345", ",123", "1,,234", "1.234,50",
		"1 234,500", "1 2", "NaN", "Inf", "0x10", "1_000", "--1", "1-", "$5", "1.2.3", "²", "1\x00", "\xff",
		"9223372036854775808", "-9223372036854775809", strings.Repeat("9", 400),
	} {
		_, moneyErr := ParseMoney(text)
		_, numberErr := ParseWholeNumber(text)
		for _, err := range []error{moneyErr, numberErr} {
			if refusal, ok := errors.AsType[*Error](err); !ok || refusal.Code != Invalid {
				t.Errorf("%q gives %v", text, err)
			}
		}
	}
	for _, text := range []string{"92233720368547758.08", "-92233720368547758.09", "92233720368547759"} {
		if _, err := ParseMoney(text); !errors.Is(err, ErrOutOfRange) {
			t.Errorf("%q gives %v", text, err)
		}
	}
	if number, err := ParseWholeNumber("1.5"); err == nil {
		t.Errorf("1.5 is the whole number %d", number)
	}
}

func TestEveryAmountComesBack(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	amounts := []Money{0, -1, 99999, -99999, 100000, -100000, math.MaxInt64, math.MinInt64}
	for range 2000 {
		amounts = append(amounts, Money(int64(random.Uint64())>>random.IntN(64)))
	}
	for _, amount := range amounts {
		for _, text := range []string{amount.String(), grouped(amount), inArabic(grouped(amount))} {
			if got, err := ParseMoney(text); err != nil || got != amount {
				t.Fatalf("%d as %q comes back as %d, %v", amount, text, got, err)
			}
		}
		asString, err := json.Marshal(amount)
		if err != nil || string(asString) != strconv.Quote(amount.String()) {
			t.Fatalf("%d is %s in JSON: %v", amount, asString, err)
		}
		for _, raw := range []string{string(asString), amount.String()} {
			var got Money
			if err := json.Unmarshal([]byte(raw), &got); err != nil || got != amount {
				t.Fatalf("the JSON %s comes back as %d, %v", raw, got, err)
			}
		}
		digits := inArabic(strconv.FormatInt(int64(amount), 10))
		if got, err := ParseWholeNumber(digits); err != nil || got != int64(amount) {
			t.Fatalf("%q comes back as %d, %v", digits, got, err)
		}
	}
}

func grouped(amount Money) string {
	text := amount.String()
	for i := len(text) - len("000.00"); i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

func inArabic(number string) string {
	return strings.Map(func(r rune) rune {
		if '0' <= r && r <= '9' {
			return '٠' + r - '0'
		}
		return r
	}, strings.NewReplacer(",", "٬", ".", "٫").Replace(number))
}

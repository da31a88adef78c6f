package models

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

// Money is an amount in hundredths, such as cents, so that sums are exact. Money(123450) is 1,234.50.
// It is stored as a BIGINT, and is a string like "1234.50" in JSON.
type Money int64

var errBadMoney = Errorf(Invalid, "Enter an amount like %s.", "1,234.50")

// ParseMoney reads an amount like 1,234.50, in the digits of any script. It never rounds.
func ParseMoney(text string) (Money, error) {
	whole, decimals, ok := splitNumber(text)
	if !ok || len(decimals) > 2 {
		return 0, errBadMoney
	}
	hundredths := whole + decimals + strings.Repeat("0", 2-len(decimals))
	amount, err := strconv.ParseInt(hundredths, 10, 64)
	if err != nil {
		return 0, ErrOutOfRange
	}
	return Money(amount), nil
}

// String gives an amount like -1234.50.
func (m Money) String() string {
	sign, size := "", uint64(m)
	if m < 0 {
		sign, size = "-", -size
	}
	return fmt.Sprintf("%s%d.%02d", sign, size/100, size%100)
}

// MarshalText makes Money a string in JSON, because many clients would read a number as a float.
func (m Money) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText is ParseMoney. It keeps Echo's c.Bind from reading 12 as twelve hundredths.
func (m *Money) UnmarshalText(text []byte) error {
	amount, err := ParseMoney(string(text))
	if err == nil {
		*m = amount
	}
	return err
}

// UnmarshalJSON reads a string, or a number, which never passes through a float.
func (m *Money) UnmarshalJSON(raw []byte) error {
	if string(raw) == "null" {
		return nil
	}
	var text string
	if json.Unmarshal(raw, &text) != nil {
		text = string(raw)
	}
	return m.UnmarshalText([]byte(text))
}

package models

import "strings"

// EventAccountsMerged is recorded for the account that stays. Its detail has the address and id of the other.
const EventAccountsMerged EventKind = "accounts_merged"

// MethodMerge is the method that the audit log gives for a wrong code during a merge.
const MethodMerge = "Merge"

// Pages make labels from that kind and from table names. They are listed here so that "task translate" finds them.
var _ = []Phrase{Say("Accounts merged"), Say("Files"), Say("Sign up invitations")}

// MergePlan says what a merge would do.
type MergePlan struct {
	NeedsCode bool // the other account's second factor is still to come, so nothing else is filled in

	Other       User
	OtherAccess Access
	// feature:totp
	GainsTOTP bool // only the other account has a second factor
	Rows      []MergedRows
}

// MergedRows counts what moves in one table.
type MergedRows struct {
	Table string
	Count int
	Label string
	Names []string // if set, shown in place of Count
}

// MergeLabel turns a table's name into a label, such as "Time entries" for time_entries.
func MergeLabel(table string) string {
	letters := []rune(strings.ReplaceAll(table, "_", " "))
	return strings.ToUpper(string(letters[:1])) + string(letters[1:])
}

package views

import (
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// AccountRoleName gives words to the roles that it knows, and shows any other as it was typed.
func AccountRoleName(reader locales.Locale, role string) string {
	switch role {
	case models.RoleAdmin:
		return reader.T("admin")
	case "user":
		return reader.T("user")
	}
	return role
}

package userfile

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"example.com/foyer/internal/testkit/check"
)

// read describes each row in a few words, and a faulty one by its line.
func read(t *testing.T, content string) string {
	t.Helper()
	return readWith(t, content, false)
}

func readWith(t *testing.T, content string, verified bool, ignored ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "users")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := Open(path, verified)
	if err != nil {
		return "error"
	}
	defer file.Close()
	for _, name := range ignored {
		file.IgnoreColumn(name)
	}
	var rows []string
	for row, err := range file.Rows() {
		if err != nil {
			return "error"
		}
		rows = append(rows, describe(row))
	}
	return strings.Join(rows, "; ")
}

func describe(row Row) string {
	if row.Fault != nil {
		return fmt.Sprint("fault ", row.Line)
	}
	words := []string{row.User.Email, row.User.Name, row.User.Role, row.PasswordHash}
	add := func(applies bool, word string) {
		if applies {
			words = append(words, word)
		}
	}
	add(row.User.EmailVerified, "verified")
	add(row.User.Disabled, "disabled")
	add(row.HadSecondFactor, "2fa")
	add(len(row.Identities) > 0, fmt.Sprint(row.Identities))
	add(!row.User.CreatedAt.IsZero(), row.User.CreatedAt.Format(time.DateTime))
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}

func expectRows(t *testing.T, content, want string) {
	t.Helper()
	if got := read(t, content); got != want {
		t.Errorf("%q:\n got %s\nwant %s", content, got, want)
	}
}

func TestSpreadsheetsGiveTheSameRows(t *testing.T) {
	const plain = "email,name,email_verified,role\na@x.io,Zoë,true,admin\nb@x.io,,,\n"
	windows, _ := charmap.Windows1252.NewEncoder().String(plain)
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(plain)
	for _, content := range []string{
		plain, windows, little, big, "\uFEFF" + plain,
		strings.ReplaceAll(plain, "\n", "\r\n"), strings.ReplaceAll(plain, "\n", "\r"),
		strings.ReplaceAll(plain, ",", "\t"), "sep=;\n" + strings.ReplaceAll(plain, ",", ";"),
		"Email\n\"Our\" users\n\n E-Mail ;NAME;Email Verified;Role;\n;;;\nA@x.io ; Zoë;WAHR;admin;\n\nb@x.io",
		`{"email":"a@x.io","name":"Zoë","email_verified":true,"role":"admin"}` + "\n\n" + `{"email":"b@x.io"}`,
	} {
		expectRows(t, content, "a@x.io Zoë admin verified; b@x.io")
	}
}

func TestExportsOfOtherSystems(t *testing.T) {
	t.Run("Auth0", func(t *testing.T) {
		expectRows(t, `{"user_id":"auth0|1","email":"a@x.io","blocked":true,"multifactor":["guardian"],`+
			`"identities":[{"provider":"auth0","user_id":"1"},{"provider":"github","user_id":583231}]}`+"\n"+
			`{"_id":{"$oid":"5d"},"passwordHash":"H","tenant":"t","connection":"c",`+
			`"identifiers":[{"type":"email","value":"b@x.io","verified":true}]}`,
			"a@x.io disabled 2fa [{github 583231}]; b@x.io H verified")
		expectRows(t, "user_id,email,name,email_verified\n\"'google-oauth2|108\",\"'a@x.io\",\"'Ada\",true",
			"a@x.io Ada verified [{google 108}]")
	})
	t.Run("Clerk", func(t *testing.T) {
		expectRows(t, "id,first_name,last_name,primary_email_address,verified_email_addresses,totp_secret,"+
			"password_digest\nuser_1,Ada,L,a@x.io,c@x.io|a@x.io,ABC,H\nuser_2,,,b@x.io,bb@x.io,,",
			"a@x.io Ada L H verified 2fa; b@x.io")
	})
	t.Run("Supabase", func(t *testing.T) {
		expectRows(t, `role,email,encrypted_password,email_confirmed_at,raw_user_meta_data,banned_until,deleted_at
authenticated,a@x.io,H,2024-01-02 03:04:05+00,"{""full_name"":""Ada""}",2001-01-01 00:00:00+00,null
admin,b@x.io,,null,{},2999-01-01 00:00:00+00,
authenticated,scrambled,,,,,2024-01-02 03:04:05+00`, "a@x.io Ada H; b@x.io disabled")
		expectRows(t, `[{"email":"a@x.io","encrypted_password":"","mfa_factors":1,"identities":[
			{"provider":"email","provider_id":"u"},{"provider":"google","provider_id":"108","user_id":"u"}]}]`,
			"a@x.io 2fa [{google 108}]")
	})
	t.Run("WordPress", func(t *testing.T) {
		expectRows(t, "ID,display_name,user_email,user_registered\n1,Ada,a@x.io,2024-01-02 03:04:05",
			"a@x.io Ada 2024-01-02 03:04:05")
	})
	t.Run("Django", func(t *testing.T) {
		expectRows(t, "id,password,is_superuser,last_name,email,is_active,date_joined,first_name\n"+
			"1,H,1,L,a@x.io,1,2024-01-02 03:04:05.481985,Ada\n2,!iKpN,f,,b@x.io,f,,",
			"a@x.io Ada L H 2024-01-02 03:04:05; b@x.io disabled")
		expectRows(t, `[{"model": "auth.group", "pk": 1, "fields": {"name": "Staff"}},
			{"model": "auth.user", "pk": 1, "fields": {"password": "H", "email": "a@x.io", "is_active": true}},
			{"model": "auth.user", "pk": 2,
				"fields": {"password": "H", "email": ""}}]`, "a@x.io H; fault 3")
	})
}

func TestDates(t *testing.T) {
	for _, date := range []string{
		"2024-03-25T15:30:00+01:00", "2024-03-25 14:30:00.000+00", "2024/3/25 14:30", "25.03.2024 14:30",
		"25/03/2024 14:30", "3/25/24 2:30 pm", "Mar 25, 2024 14:30", "25-Mar-24 14:30", "1711377000",
		"1711377000000", "45376,6041666667", "25 Mar 24 14:30", "March 25, 2024 at 2:30 PM",
	} {
		expectRows(t, "email;created_at\na@x.io;"+date, "a@x.io 2024-03-25 14:30:00")
	}
	for _, date := range []string{"01/02/2024", "25/03/24", "2024-02-30", "soon", "2024"} {
		expectRows(t, "email;created_at\na@x.io;"+date, "fault 2")
	}
	const settled = "email,created_at\na@x.io,1/2/2024\nb@x.io,3/25/2024\n"
	expectRows(t, settled, "a@x.io 2024-01-02 00:00:00; b@x.io 2024-03-25 00:00:00")
	expectRows(t, settled+"c@x.io,25/3/2024", "fault 2; b@x.io 2024-03-25 00:00:00; c@x.io 2024-03-25 00:00:00")
}

// Each layout that is tried in vain allocates an error, and there are over a thousand.
func TestALayoutIsSoughtOnlyOnce(t *testing.T) {
	var file File
	allocations := testing.AllocsPerRun(10, func() {
		if _, err := file.parseDate("created_at", "Monday, March 25, 2024 2:30 PM"); err != nil {
			t.Fatal(err)
		}
	})
	if allocations > 100 {
		t.Errorf("a date takes %v allocations", allocations)
	}
}

func TestARoleThatMayMisleadGetsANote(t *testing.T) {
	notes := func(role, otherColumn string) int {
		cells := map[string]string{"email": "a@x.io", "verified": "true", "role": role, otherColumn: ""}
		file := File{notes: map[string]bool{}}
		return len(file.row(record{cells: cells}).Notes)
	}
	got := []int{
		notes("editor", "name"), notes("Admin", "name"), notes("editor", "datejoined"), notes("authenticated", "name"),
	}
	if want := []int{0, 1, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v notes, want %v", got, want)
	}
}

func TestFaultsInJSON(t *testing.T) {
	for _, fields := range []string{
		`"name":{"first":"Ada"}`, `"role":["admin"]`, `"name":"Zo\ufffd"`, `"E-Mail":"b@x.io"`, `"identities":"github"`,
		`"provider":"git hub","subject":"42"`, `"provider":"github","subject":"#N/A"`, `"email_confirmed_at":"x"`,
		`"provider":"github","subject":"4\u00002"`, `"subject":"42"`, `"email_verified":"perhaps"`,
	} {
		expectRows(t, `{"email":"a@x.io",`+fields+"}", "fault 1")
	}
}

func TestFaults(t *testing.T) {
	for _, subject := range []string{"1.08E+20", "1,08E+20", "1e+20", "108123456789012000000", "583,231", "5.0", ""} {
		expectRows(t, "Title\nemail;provider;subject\n\na@x.io;google;"+subject, "fault 4")
	}
	expectRows(t, `{"email":"a@x.io","provider":"google","subject":1.08e20}`+"\n{\n"+
		`{"email":"b@x.io","provider":"google","subject":108123456789012345678}`,
		"fault 1; fault 2; b@x.io [{google 108123456789012345678}]")
	expectRows(t, "email,provider,subject\na@x.io,github,４２", "a@x.io [{github 42}]")
	expectRows(t, "email,name,blocked\na@x.io,A\nb@x.io,B,C,D\nc@x.io,,perhaps\nd@x.io,\"D\n", "fault 2; fault 3; "+
		"fault 4; fault 5")
	expectRows(t, "email,name\na@x.io,Lovelace, Ada", "fault 2")
	for _, content := range []string{
		"", "name\nAda", "email,Email\n", "e@ma.il\na@x.io", "PK\x03\x04\nemail\na@x.io",
		`[{"email":"a@x.io"}`, `[{"email":"a@x.io"}] [{"email":"b@x.io"}]`,
	} {
		expectRows(t, content, "error")
	}
}

func TestALongRowIsRefusedByItsLine(t *testing.T) {
	t.Parallel()
	const first = `{"email": "a@example.com"}`
	for _, format := range []struct {
		line             int
		start, fill, end string
	}{
		{3, "email,name\na@example.com,A\nb@example.com,", "x", "\n"},
		{3, "email,name\na@example.com,A\nb@example.com,\"", "xxxxxxx\n", "\"\n"},
		{3, "email,name\na@example.com,A\nb@example.com,a\"", "x", "\n"},
		{1, "email,", "x", "\na@example.com,A\n"},
		{2, first + "\n" + `{"name": "`, "x", `"}`},
		{3, "[\n" + first + ",\n{\n" + `"name": "`, "x", `"}]`},
		{2, `{"users": [` + first + ",\n" + `{"name": "`, "x", `"}]}`},
		{1, `{"about": "`, "x", `", "users": [` + first + `]}`},
		{1, "{\n" + `"email": "a@example.com", "name": "`, "x", `"}`},
	} {
		path := filepath.Join(t.TempDir(), "users")
		content := format.start + strings.Repeat(format.fill, (maxRowBytes+2*headSize)/len(format.fill)) + format.end
		check.Must(t, os.WriteFile(path, []byte(content), 0o600))
		file, err := Open(path, false)
		check.Must(t, err)
		err = file.records(func(record) bool { return true })
		check.Equal(t, format.start, fmt.Sprint(err), longRowAt(format.line).Error())
		check.Must(t, file.Close())
	}
}

func TestTheLimitIsForEachRowAndNotTheFile(t *testing.T) {
	t.Parallel()
	about := strings.Repeat("x", maxRowBytes-100)
	row, object := "a@example.com,"+about+"\n", `{"email": "a@example.com", "about": "`+about+`"}`
	for _, content := range []string{
		"email,about\n" + row + row, object + "\n" + object, "[" + object + "," + object + "]",
	} {
		check.Equal(t, content[:20], read(t, content), "a@example.com; a@example.com")
	}
}

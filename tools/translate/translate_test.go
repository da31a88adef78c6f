package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/foyer/internal/po"
	"example.com/foyer/internal/testkit"
)

const german = "locales/de.po"

func write(t *testing.T, path, content string) {
	t.Helper()
	testkit.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	testkit.Must(t, os.WriteFile(path, []byte(content), 0o600))
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	testkit.Must(t, err)
	return string(content)
}

// enterProject makes a project under another name than the starter's, and works in it.
func enterProject(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "go.mod", "module shop.example/app\n")
	write(t, "locales/en.po", "")
}

// say replaces the project's messages.
func say(t *testing.T, calls ...string) {
	t.Helper()
	write(t, "views/a.go", "package views\nfunc f() {\n"+strings.Join(calls, "\n")+"\n}\n")
}

func translate(t *testing.T, languages ...string) string {
	t.Helper()
	var out strings.Builder
	testkit.Must(t, run(updater{out: &out}, languages))
	return out.String()
}

func expectIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("expected %q in:\n%s", part, text)
		}
	}
}

func expectFailure(t *testing.T, onlyCheck bool, parts ...string) {
	t.Helper()
	err := run(updater{out: new(strings.Builder), onlyCheck: onlyCheck}, nil)
	if err == nil {
		t.Fatal("expected a failure with", parts)
	}
	expectIn(t, err.Error(), parts...)
}

func TestMessagesAreFoundWhereTheyAreTranslated(t *testing.T) {
	enterProject(t)
	write(t, "models/a.go", `package models
		type Mail struct{ To, Subject, Text string }
		type Post struct{ Subject, Text string }
		const Shared = "shared"
		func Errorf(code int, format string, args ...any) error
		var ErrA = Errorf(1, "in models")`)
	write(t, "auth/a.go", "package auth\ntype Outcome struct{ Next, Notice string }")
	write(t, "handlers/a.go", `package handlers
		import ("fmt"; "github.com/labstack/echo/v4"; "shop.example/app/auth"; m "shop.example/app/models")
		type server struct{}
		func (s *server) done(c echo.Context, path, notice string) error
		func (s *server) f(c echo.Context, outcome *auth.Outcome, typed string) {
			const local = "a " + "sum"
			s.done(c, "/no", local)
			s.done(c, "/no", typed+"no")
			m.Errorf(1, m.Shared)
			m.Errorf(1, "%s", "no")
			fmt.Errorf("no %s", "no")
			c.Text("no")
			echo.NewHTTPError(400, "from echo")
			echo.NewHTTPError(400)
			_ = []*m.Mail{{To: "no", Subject: "subject"}}
			_ = m.Post{Subject: "no", Text: "no"}
			outcome.Next, outcome.Notice = "no", "notice"
		}`)
	write(t, "views/a.templ", `package views

templ a(p Page) {
	<p title={ p.T("attribute") }>no</p>
	if p.Many {
		// Translators: a verb,
		// on a button.
		@Button(p.T("Save"))
		{ p.N("%d cat", "%d cats", n, n) }
	}
}
`)
	for ignored := range strings.FieldsSeq("views/a_templ.go views/a_test.go tools/a.go .git/a.go testdata/a.go") {
		write(t, ignored, "package views\nvar _ = p.T(`no`)")
	}
	messages, err := extract()
	testkit.Must(t, err)
	var found []string
	for _, message := range messages {
		found = append(found, message.ID)
	}
	testkit.Equal(t, "the messages", strings.Join(found, "|"),
		"%d cat|Save|a sum|attribute|from echo|in models|notice|shared|subject")
	translate(t)
	expectIn(t, read(t, templatePath),
		"#. Translators: a verb, on a button.\n#: views/a.templ\nmsgid \"Save\"", `msgid_plural "%d cats"`)
}

func TestBrokenSourceChangesNothing(t *testing.T) {
	enterProject(t)
	write(t, german, "msgid \"Save\"\nmsgstr \"Sichern\"\n")
	say(t, `p.T("Save"`)
	expectFailure(t, false, "views/a.go:3")
	say(t, `p.N("a cat", "cats", n)`, `p.N("a cat", "kittens", n)`)
	expectFailure(t, false, "views/a.go:4", "kittens")
	say(t)
	write(t, "views/b.templ", "package views\ntempl b() {\n<p>\n}")
	expectFailure(t, false, "views/b.templ")
	testkit.Equal(t, "the file", read(t, german), "msgid \"Save\"\nmsgstr \"Sichern\"\n")
}

func TestATranslationOutlivesItsMessage(t *testing.T) {
	enterProject(t)
	const entry = "# Checked.\n#: views/a.go\nmsgid \"Say \\\"hi\\\"\"\nmsgstr \"\"\n\"Sag\\n\"\n\"\u00a0\\\\\"\n"
	write(t, german, entry)
	say(t, `p.T("Other")`)
	translate(t)
	expectIn(t, read(t, german), "# Checked.\n#~ msgid \"Say", "msgid \"Other\"\nmsgstr \"\"")
	say(t, "p.T(`Say \"hi\"`)")
	translate(t)
	testkit.Equal(t, "the file", read(t, german), entry)
}

func TestAMessageThatGainsOrLosesAPluralIsFuzzy(t *testing.T) {
	enterProject(t)
	write(t, german, `msgid "%d cat"
		msgstr "%d Katze"
		msgid "%d dog"
		msgid_plural "%d dogs"
		msgstr[0] "%d Hund"
		msgstr[1] "%d Hunde"`)
	say(t, `p.N("%d cat", "%d cats", n, n)`, `p.T("%d dog", 1)`)
	expectIn(t, translate(t), "0 of 2")
	expectIn(t, read(t, german), "fuzzy, go-format\nmsgid \"%d cat", "fuzzy, go-format\nmsgid \"%d dog",
		`msgstr[0] "%d Katze"`, "%d Hunde")
}

func TestAFormatHasItsFlag(t *testing.T) {
	enterProject(t)
	write(t, german, "#, no-wrap\nmsgid \"Hi, %s\"\nmsgstr \"Hallo, %s\"\n\n#, go-format\nmsgid \"Save\"\nmsgstr \"\"")
	say(t, `p.T("Hi, %s", a)`, `p.N("A cat", "%d cats", n, n)`, `p.T("100%% sure")`, `p.T("50% off")`, `p.T("Save")`)
	translate(t)
	expectIn(t, read(t, german), "#, no-wrap, go-format\nmsgid \"Hi")
	for _, path := range []string{german, templatePath} {
		expectIn(t, read(t, path), "go-format\nmsgid \"Hi", "go-format\nmsgid \"A cat", "go-format\nmsgid \"100",
			"a.go\nmsgid \"50", "a.go\nmsgid \"Save")
	}
	write(t, german, strings.Replace(read(t, german), "no-wrap", "no-go-format", 1))
	translate(t)
	expectIn(t, read(t, german), "#, no-go-format\nmsgid \"Hi", "#, go-format\nmsgid \"A cat")
}

func TestAnEditorsLayoutIsLeftAlone(t *testing.T) {
	enterProject(t)
	saved := "\ufeff" + strings.ReplaceAll(`#: views/a.go
#, fuzzy, no-wrap
#| msgid "Safe"
msgid ""
"Sa"
"ve"
msgstr "Sich"
"ern"

#, fuzzy
#~| msgid "Old"
#~ msgctxt "menu"
#~ msgid "Save"
#~ msgstr ""
#~ "Alt"
# The end.
`, "\n", "\r\n")
	write(t, german, saved)
	say(t, `p.T("Save")`)
	translate(t)
	testkit.Equal(t, "the file", read(t, german), saved)
	say(t, `p.T("Save")`, `p.T("New")`)
	translate(t)
	expectIn(t, read(t, german), "#, fuzzy, no-wrap\n#| msgid \"Safe\"\nmsgid \"Save\"\nmsgstr \"Sichern\"",
		"#~| msgid \"Old\"\n#~ msgctxt \"menu\"", `#~ msgstr "Alt"`, "# The end.")
}

func TestAMismatchIsNamedByItsLineInTheUpdatedFile(t *testing.T) {
	enterProject(t)
	write(t, german, "msgid \"Hello, %s\"\nmsgstr \"Hallo\"\n")
	say(t, `p.T("A")`, `p.T("Hello, %s", name)`)
	expectFailure(t, false, "locales/de.po:8:")
	testkit.Equal(t, "line 8", strings.Split(read(t, german), "\n")[7], `msgstr "Hallo"`)
}

func TestCheckWritesNothing(t *testing.T) {
	enterProject(t)
	write(t, german, "")
	say(t, `p.T("Save")`)
	expectFailure(t, true, "messages.pot is out of date", "de.po is out of date")
	testkit.Equal(t, "the file", read(t, german), "")
	translate(t)
	expectFailure(t, true, "locales/de.po:2:", "without a translation")
	write(t, german, "#: views/a.go\nmsgid \"Save\"\nmsgstr \"Sichern\"\n")
	testkit.Must(t, run(updater{out: new(strings.Builder), onlyCheck: true}, nil))
	write(t, german, "#, fuzzy\n"+read(t, german))
	expectFailure(t, true, "without a translation")
}

func TestRewordedEnglishIsCheckedAndNeverWritten(t *testing.T) {
	enterProject(t)
	const own = "msgid \"Sign in\"\nmsgstr \"Log in\"\nmsgid \"Gone\"\nmsgstr \"Away\"\n"
	write(t, "locales/en.po", own)
	say(t, `p.T("Sign in")`, `p.T("Save")`)
	testkit.Equal(t, "the output", translate(t, "en"), "locales/en.po:3: the source has no message \"Gone\"\n")
	testkit.Equal(t, "the file", read(t, "locales/en.po"), own)
	expectFailure(t, true, "locales/en.po:3:")
	write(t, "locales/en.po", "msgid \"Save\"\nmsgstr \"Save %s\"\n")
	expectFailure(t, false, "locales/en.po:2:")
}

func TestANewLanguageGetsItsPluralForms(t *testing.T) {
	enterProject(t)
	say(t, `p.N("%d cat", "%d cats", n, n)`)
	forms := map[string]string{ // for 0, 1, 2, 5, 11, 21, 22 and 100
		"it": "10111111", "pt-BR": "00111111", "pt-PT": "10111111", "zh-Hant": "00000000", "ko": "00000000",
		"ru": "20122012", "uk": "20122012", "pl": "20122212", "cs": "20122222", "ar": "01234445", "is": "10111011",
		"ro": "10111222", "lt": "20112012", "sl": "30133333", "tr": "10111111", "hi": "00111111",
	}
	for name, want := range forms {
		translate(t, name)
		file, err := readPO("locales/" + name + ".po")
		testkit.Must(t, err)
		rule, err := file.PluralRule()
		testkit.Must(t, err)
		got := ""
		for _, count := range []int{0, 1, 2, 5, 11, 21, 22, 100} {
			got += string(rune('0' + rule.Form(count)))
		}
		testkit.Equal(t, "the forms of "+name, got, want)
		testkit.Equal(t, "the blanks of "+name, len(file.Entries[1].Forms), rule.Forms)
		if _, err := exec.LookPath("msgfmt"); err == nil {
			output, _ := exec.Command("msgfmt", "-c", "-o", os.DevNull, file.Name).CombinedOutput()
			testkit.Equal(t, "what msgfmt says", string(output), "")
		}
	}
	for _, rule := range pluralRules {
		_, err := po.ParsePluralRule(rule)
		testkit.Must(t, err)
	}

	before := poFiles()
	translate(t, "pt_br")
	for _, name := range []string{"", "../x", "german", "und", "xx"} {
		testkit.Equal(t, name+" is refused", run(updater{out: new(strings.Builder)}, []string{name}) != nil, true)
	}
	testkit.True(t, "the files are the same", slices.Equal(poFiles(), before), poFiles())
}

func TestForgetDropsOnlyWhatHasJustLeftTheSource(t *testing.T) {
	enterProject(t)
	write(t, german, "msgid \"Save\"\nmsgstr \"Sichern\"\n\nmsgid \"Gone\"\nmsgstr \"Weg\"\n\n"+
		"#~ msgid \"Old\"\n#~ msgstr \"Alt\"\n")
	say(t, `p.T("Save")`)
	testkit.Must(t, run(updater{out: new(strings.Builder), forget: true}, nil))
	expectIn(t, read(t, german), "Sichern", "Alt")
	testkit.NotContains(t, "the removed message stays", read(t, german), "Weg")
}

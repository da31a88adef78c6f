package locales_test

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"example.com/foyer/internal/testkit/check"
	"example.com/foyer/locales"
)

// loadPO takes languages and their PO files in turn.
func loadPO(languagesAndFiles ...string) (*locales.Catalogue, error) {
	files, names := fstest.MapFS{}, []string{}
	for i := 0; i < len(languagesAndFiles); i += 2 {
		names = append(names, languagesAndFiles[i])
		files[languagesAndFiles[i]+".po"] = &fstest.MapFile{Data: []byte(languagesAndFiles[i+1])}
	}
	return locales.Load(files, names)
}

func readerOfPO(t *testing.T, languagesAndFiles ...string) locales.Locale {
	t.Helper()
	catalogue, err := loadPO(languagesAndFiles...)
	check.Must(t, err)
	return catalogue.Locale("", "")
}

func poEntry(english, translation string) string {
	return fmt.Sprintf("msgid %q\nmsgstr %q\n", english, translation)
}

func poPlural(one, other string, forms ...string) string {
	entry := fmt.Sprintf("msgid %q\nmsgid_plural %q\n", one, other)
	for i, form := range forms {
		entry += fmt.Sprintf("msgstr[%d] %q\n", i, form)
	}
	return entry
}

func TestTranslationsAreFilledIn(t *testing.T) {
	de := readerOfPO(t, "de", strings.Join([]string{
		poEntry("%s has %d", "%[2]d hat %[1]s"),
		poEntry("%.1f%% done", "%.1f % fertig"),
		poEntry("Half", "50 %"),
		poEntry("100% sure", "100%sicher"),
		"#, fuzzy\n" + poEntry("Guess %s", "Geraten"),
		"#~ msgid \"Old\"\n#~ msgstr \"Alt\"\n",
		"msgctxt \"menu\"\n" + poEntry("File", "Datei"),
		poPlural("%d cat of %s", "%d cats of %s", "Eine Katze von %[2]s", "%d Katzen von %s"),
		poPlural("%d dog", "%d dogs", "Ein Hund", ""),
		poEntry("%d cow", "%d Kuh"),
		poEntry("Save", ""),
	}, ""), "en", poEntry("Save", "Keep")+poEntry("Half", "Semi"))
	for _, pair := range [][2]string{
		{de.T("%s has %d", "%d", 2), "2 hat %d"},
		{de.T("%.1f%% done", 2.54), "2.5 % fertig"},
		{de.T("Half"), "50 %"},
		{de.Text("100% sure"), "100%sicher"},
		{de.Text("5% off"), "5% off"},
		{de.Text(""), ""},
		{de.T("Guess %s", "it"), "Guess it"},
		{de.T("Old"), "Old"},
		{de.T("File"), "File"},
		{de.N("%d cat of %s", "%d cats of %s", 1, 1, "Ada"), "Eine Katze von Ada"},
		{de.N("%d cat of %s", "%d cats of %s", 0, 0, "Ada"), "0 Katzen von Ada"},
		{de.N("%d dog", "%d dogs", 1, 1), "Ein Hund"},
		{de.N("%d dog", "%d dogs", 2, 2), "2 dogs"},
		{de.N("%d cow", "%d cows", 1, 1), "1 Kuh"},
		{de.N("%d cow", "%d cows", 2, 2), "2 cows"},
		{de.N("One hen", "%d hens", 1, 1), "One hen"},
		{de.T("Save"), "Keep"},
	} {
		check.Equal(t, "the message", pair[0], pair[1])
	}
}

func TestABadFileIsRefusedWithItsLine(t *testing.T) {
	for file, line := range map[string]int{
		poEntry("Hello, %s", "Hallo"):                          2,
		poEntry("Hello, %s", "Hallo %s %s"):                    2,
		poEntry("Hello, %s", "Hallo %d"):                       2,
		poEntry("Hello, %s", "Hallo %1$s"):                     2,
		poEntry("Hello, %s", "Hallo %[2]s"):                    2,
		poEntry("Hello", "Hallo %s"):                           2,
		poEntry("%d left", "übrig"):                            2,
		poEntry("%s has %d", "%d hat %s"):                      2,
		poPlural("%d of %s", "%d of %s", "%d von %s", "%d"):    4,
		poPlural("%d of %d", "%d of %d", "eins", "%d von %d"):  3,
		poPlural("cat", "cats", "Katze", "Katzen", "Kätzchen"): 5,
		poEntry("A", "B") + poEntry("A", "C"):                  3,
		poEntry("", "Plural-Forms: nplurals=2; plural=n+1;"):   1,
		poEntry("", "Plural-Forms: nplurals=1; plural=n!=1;"):  1,
		"msgid \"A\"\nmsgstr \"a \"b\"\"":                      2,
		"msgid \"A\"\nmsgstr \"\xe4\"":                         2,
		"msgid \"A\"\nmsgid \"B\"\nmsgstr \"b\"":               2,
		"\nmsgid \"A\"":                                        2,
		"<<<<<<< HEAD":                                         1,
	} {
		_, err := loadPO("de", file)
		if want := fmt.Sprintf("locales/de.po:%d: ", line); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%q: got %v, want an error at line %d", file, err, line)
		}
	}
}

func TestOnlyOfferedLanguagesAreRead(t *testing.T) {
	files := fstest.MapFS{"de.po": {Data: []byte("broken")}, "pt_BR.po": {}}
	catalogue, err := locales.Load(files, []string{"pt-br", "en", "EN"})
	check.Must(t, err)
	check.Equal(t, "the default", catalogue.Locale("de", "").Language(), "pt-BR")
	check.Equal(t, "languages", len(catalogue.Offered()), 2)
	for _, name := range []string{"fr", "german", "../de"} {
		_, err := locales.Load(files, []string{name})
		check.Contains(t, "the error names "+name, fmt.Sprint(err), name)
	}
}

func TestPluralRulesAsEditorsWriteThem(t *testing.T) {
	const arabic, russian, polish = "0 1 2 3 4 4 4 4 5 3 4 5", "2 0 1 2 2 2 0 1 2 1 2 2", "2 0 1 2 2 2 2 1 2 1 2 2"
	for rule, want := range map[string]string{
		"6; plural=(n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : n%100>=3 && n%100<=10 ? 3 : n%100>=11 ? 4 : 5);":    arabic,
		"6; plural=n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : n%100>=3 && n%100<=10 ? 3 : n%100>=11 ? 4 : 5":       arabic,
		"3; plural=(n%10==1 && n%100!=11 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);":  russian,
		"3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2);":                   polish,
		"3; plural=(n == 1) ? 0 : ((n % 10 >= 2 && n % 10 <= 4 && (n%100 < 12 || n%100 > 14)) ? 1 : 2);": polish,
		"3; plural=(n==1 ? 0 : (n%10>=2 && n%10<=4) && (n%100<12 || n%100>14) ? 1 : 2);":                 polish,

		"2; plural=(n > 1);": "0 0 1 1 1 1 1 1 1 1 1 1",
		"2; plural=n > 1;":   "0 0 1 1 1 1 1 1 1 1 1 1",
		"1; plural=0;":       "0 0 0 0 0 0 0 0 0 0 0 0",

		"3; plural=(n == 0 || n == 1) ? 0 : ((n != 0 && n % 1000000 == 0) ? 1 : 2);": "0 0 2 2 2 2 2 2 2 2 2 1",
	} {
		forms := strings.Split("012345"[:rule[0]-'0'], "")
		reader := readerOfPO(t, "xh", poEntry("", "Plural-Forms: nplurals="+rule+"\n")+poPlural("a", "b", forms...))
		var got []string
		for _, count := range []int{0, 1, 2, 5, 11, 12, 21, -22, 100, 103, 111, 5_000_000_000} {
			got = append(got, reader.N("a", "b", count))
		}
		check.Equal(t, rule, strings.Join(got, " "), want)
	}
}

func TestAcceptLanguageIsMatched(t *testing.T) {
	catalogue, err := loadPO("de", "", "en", "", "fr", "", "es", "", "ar", "", "ja", "",
		"pt-BR", "", "zh-Hans", "", "nb", "")
	check.Must(t, err)
	for header, want := range map[string]string{
		"fr-CA": "fr", "en-GB,de;q=0.9": "en", "it, ja;q=0.5": "ja", "de;q=0.1, es-MX": "es", "fr;q=0, ja": "ja",
		"pt": "pt-BR", "pt-PT": "pt-BR", "zh-CN": "zh-Hans", "zh-TW": "zh-Hans", "no": "nb", "ar-EG": "ar",
		"sw, fr;q=0.5": "fr", "xx, fr;q=0.5": "fr", "ca, en;q=0.5": "en",
		"": "", "*": "", "fr;q=0": "", ";;,=": "", "und": "",
		"it": "", "ko": "", "ru": "", "sw": "", "cy": "", "ur": "", "hi": "", "eu": "", "ht": "", "da": "", "yo": "",
	} {
		if got := catalogue.Match(header); got != want {
			t.Errorf("%q: got %q, want %q", header, got, want)
		}
	}
}

func TestOnlyTheNameOfAZoneIsAZone(t *testing.T) {
	catalogue, err := loadPO("en", "")
	check.Must(t, err)
	for name := range strings.FieldsSeq("UTC Etc/GMT+5 America/Port-au-Prince America/Argentina/La_Rioja EST5EDT") {
		check.Equal(t, name, catalogue.IsZone(name), true)
	}
	for _, name := range []string{
		"", "Local", "localtime", "posixrules", "posix/UTC", "right/UTC", "zone.tab", "Europe", "Mars/Olympus",
		"Europe//Berlin", "Europe/./Berlin", "./UTC", "../zoneinfo/UTC", "/UTC", "UTC\n", "UTC\x00",
	} {
		check.Equal(t, name, catalogue.IsZone(name), false)
	}
}

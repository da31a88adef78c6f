package locales

import (
	"io/fs"
	"slices"
	"sync"

	"golang.org/x/text/language"

	"example.com/foyer/internal/po"
)

// translations is what one PO file holds.
type translations struct {
	tag         language.Tag
	name        string // the tag as text
	rightToLeft bool
	numbers     numberStyle
	regions     sync.Map // a *numberStyle for each language.Region that has been asked for
	plurals     po.PluralRule
	messages    map[string]translation
	english     *translations // en.po, which is the fallback for a message that this file lacks
}

type translation struct {
	englishPlural string
	forms         []wording
}

// wording is one msgstr. It is empty if there is no translation.
type wording struct {
	text   string
	format po.Format
}

// readTranslations takes an empty name for a language that has no file.
func readTranslations(files fs.FS, name string, tag language.Tag) (*translations, error) {
	content, err := fs.ReadFile(files, name)
	if err != nil && name != "" {
		return nil, err
	}
	file, err := po.Parse("locales/"+name, content)
	if err != nil {
		return nil, err
	}
	if err := file.Check(); err != nil {
		return nil, err
	}
	t := &translations{tag: tag, name: tag.String(), messages: map[string]translation{}}
	script, _ := tag.Script()
	t.rightToLeft = slices.Contains([]string{"Arab", "Hebr", "Thaa", "Syrc", "Nkoo", "Adlm"}, script.String())
	t.numbers = numberStyleOf(tag)
	for _, entry := range file.Entries {
		if !entry.IsInUse() {
			continue
		}
		var forms []wording
		for _, text := range entry.Forms {
			forms = append(forms, wording{text, po.ParseFormat(text)})
		}
		t.messages[entry.ID] = translation{entry.Plural, forms}
	}
	t.plurals, err = file.PluralRule()
	return t, err
}

// find returns the wording of a message. For one without a plural, other is empty and count is 1.
func (t *translations) find(one, other string, count int) wording {
	if t == nil {
		return wording{}
	}
	message, form := t.messages[one], 0
	if message.englishPlural != "" {
		form = t.plurals.Form(count)
	}
	// If the entry's English plural differs or is missing, it can be used only for a count of 1.
	fits := count == 1 || message.englishPlural == other
	if fits && form < len(message.forms) && message.forms[form].text != "" {
		return message.forms[form]
	}
	return t.english.find(one, other, count)
}

package commands_test

import "testing"

func TestALanguageWithoutAFileIsReported(t *testing.T) {
	t.Parallel()
	s := newSite(t, "LANGUAGES=en, tlh")
	s.run(false, "FAIL  languages", "doctor")
	s.run(false, `"tlh"`)
}

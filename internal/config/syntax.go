package config

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// oddSpace matches no-break and zero-width spaces. They come with pasted text, and YAML reads them as letters.
const oddSpace = `[\x{A0}\x{2000}-\x{200F}\x{202F}\x{205F}\x{2060}\x{3000}\x{FEFF}]`

var (
	anyOddSpace = regexp.MustCompile(oddSpace)
	// YAML would make these part of a key or a value: in the indentation, beside a key's colon, before a comment.
	misplacedOddSpace = regexp.MustCompile(
		`^[ \t-]*` + oddSpace + `|(^|[{,])\s*[\w-]+(:` + oddSpace + `|` + oddSpace + `+:)|` + oddSpace + `# `)
	quotesAndComments = regexp.MustCompile(`"[^"]*"|'[^']*'|(^|\s)#.*`)
	indentingTab      = regexp.MustCompile(`^[ -]*\t`)
	yamlLine          = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)
)

// parseYAML returns the documents of a file. Its error names the line, and any character that cannot be seen.
func parseYAML(file, text string) ([]*yaml.Node, error) {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if misplacedOddSpace.MatchString(quotesAndComments.ReplaceAllString(line, "_")) {
			return nil, invisibleFault(file, i+1, line)
		}
	}
	documents, err := readDocuments(text)
	if err == nil {
		return documents, nil
	}
	// The parser leaves the number out for the first line.
	number := 1
	if parts := yamlLine.FindStringSubmatch(err.Error()); parts != nil && parts[1] != "" {
		number, _ = strconv.Atoi(parts[1])
	}
	// The parser may name a line above the fault. A tab or an odd space is the cause if replacing it changes the error.
	plain := anyOddSpace.ReplaceAllString(strings.ReplaceAll(text, "\t", "  "), " ")
	if _, plainErr := readDocuments(plain); plainErr == nil || plainErr.Error() != err.Error() {
		for i := max(number-2, 0); i < len(lines); i++ {
			if indentingTab.MatchString(lines[i]) || anyOddSpace.MatchString(lines[i]) {
				return nil, invisibleFault(file, i+1, lines[i])
			}
		}
	}
	cause := yamlLine.ReplaceAllString(err.Error(), "")
	if strings.HasPrefix(cause, "mapping values are not allowed") {
		cause += `; check the indentation, put a space after each key's colon, and quote a value that has ": " in it`
	}
	return nil, fmt.Errorf("%s:%d: %s", file, number, cause)
}

func invisibleFault(file string, number int, line string) error {
	if found := []rune(anyOddSpace.FindString(line)); len(found) > 0 {
		return fmt.Errorf("%s:%d: this line has a no-break space or its like (%U); retype it with plain spaces",
			file, number, found[0])
	}
	return fmt.Errorf("%s:%d: this line is indented with a tab, which YAML does not allow; use spaces", file, number)
}

func readDocuments(text string) (documents []*yaml.Node, err error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return nil, err
		}
		documents = append(documents, document.Content[0])
	}
}

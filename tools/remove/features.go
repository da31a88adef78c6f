package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// feature is read from features/NAME.txt: a line "Needed by: …", and then a line for each of its files.
// Each file is named in full, so that a file of the user's with a similar name is never taken.
type feature struct {
	name     string
	neededBy string
	files    []string
}

func readFeatures() (features []feature, err error) {
	lists, _ := filepath.Glob("tools/remove/features/*.txt") // Only a malformed pattern is an error.
	for _, list := range lists {
		text, err := os.ReadFile(list)
		if err != nil {
			return nil, err
		}
		firstLine, files, _ := strings.Cut(string(text), "\n")
		features = append(features, feature{
			name:     strings.TrimSuffix(filepath.Base(list), ".txt"),
			neededBy: strings.TrimSpace(strings.TrimPrefix(firstLine, "Needed by:")),
			files:    append(strings.Fields(files), filepath.ToSlash(list)),
		})
	}
	return features, nil
}

// choose returns the named features, each once.
func choose(features []feature, names, removed []string) (chosen []feature, err error) {
	var known []string
	for _, one := range features {
		known = append(known, one.name)
		if slices.Contains(names, one.name) {
			chosen = append(chosen, one)
		}
	}
	for _, name := range names {
		if slices.Contains(known, name) {
			continue
		}
		if slices.Contains(removed, name) {
			return nil, fmt.Errorf("%s has been removed already", name)
		}
		return nil, fmt.Errorf("there is no feature %q. These can be removed: %s", name, strings.Join(known, ", "))
	}
	return chosen, nil
}

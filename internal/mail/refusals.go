package mail

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	gomail "github.com/wneessen/go-mail"

	"example.com/foyer/internal/outbox"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

var (
	noSuchMailbox = regexp.MustCompile(`\b5\d\d "?5\.1\.([1236]|10)\b`)
	pathAndQuery  = regexp.MustCompile(`(?i)https?://[^\s/?#]+(\S*)`)
	tokenLike     = regexp.MustCompile(`=[^&]+|[\w-]{16,}`)
	plainWords    = regexp.MustCompile(`^[a-z]+(-[a-z]+)+$`) // a long part of a path that is no token
	answerWord    = regexp.MustCompile(`[^\s"]+`)
	codeLike      = regexp.MustCompile(`\d(?:[ -]?\d){5,}`) // a code that is in the subject and not in Code
)

// pieceLength is how many characters in a row a word must share with a token to count as a piece of it.
const pieceLength = 6

// classify tells a refusal of m from an outage, and makes the server's answer safe to log.
func classify(err error, m models.Mail) error {
	failure, ok := errors.AsType[*gomail.SendError](err)
	if !ok {
		return err
	}
	if failure.Reason == gomail.ErrSMTPDataClose {
		answer := strings.TrimPrefix(failure.Error(), failure.Reason.String()+": ")
		answer = withoutSecrets(answer, m)
		err = fmt.Errorf("the server did not take the content (code %d): %s", failure.ErrorCode(), answer)
	}
	switch {
	case failure.Reason == gomail.ErrSMTPReset:
		return nil // the server had taken the mail by then
	case failure.ErrorCode() == 0:
		return err // the connection broke, and the server gave no answer
	case failure.Reason == gomail.ErrSMTPRcptTo && noSuchMailbox.MatchString(err.Error()):
		return fmt.Errorf("%w: %w", outbox.ErrUndeliverable, err)
	}
	return fmt.Errorf("%w: %w", outbox.ErrRefused, err)
}

// summaryOf returns as much of m as an admin may see.
func summaryOf(m models.Mail) models.Mail {
	subject := withoutSecrets(m.Subject, m)
	return models.Mail{To: m.To, Subject: codeLike.ReplaceAllString(subject, "[code]")}
}

// withoutSecrets hides m's code, and each link, in a server's answer or a subject. A spam filter may quote the link
// in m cut short, wrapped or encoded, so every word that holds a piece of its token goes too.
func withoutSecrets(text string, m models.Mail) string {
	if m.Code != "" {
		text = strings.ReplaceAll(text, m.Code, "[code]")
	}
	pieces := append(tokenPieces(m), "://")
	// An answer comes quoted, with its line breaks escaped.
	text = strings.ReplaceAll(text, `\n`, " ")
	return answerWord.ReplaceAllStringFunc(text, func(word string) string {
		for _, piece := range pieces {
			if strings.Contains(strings.ToLower(word), piece) {
				return "[link]"
			}
		}
		return word
	})
}

// tokenPieces returns, in lower case, every run of pieceLength characters in the tokens of m's links.
func tokenPieces(m models.Mail) (pieces []string) {
	for _, link := range pathAndQuery.FindAllStringSubmatch(views.MailText("", m), -1) {
		for _, token := range tokenLike.FindAllString(link[1], -1) {
			if plainWords.MatchString(token) {
				continue
			}
			for end := pieceLength; end <= len(token); end++ {
				pieces = append(pieces, strings.ToLower(token[end-pieceLength:end]))
			}
		}
	}
	return pieces
}

package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/app"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/core"
	"example.com/foyer/internal/files"
	"example.com/foyer/internal/keyring"
	"example.com/foyer/internal/mail"
	"example.com/foyer/locales"
	"example.com/foyer/models"
)

// These are the remedies that doctor prints below a failed check.
const (
	mendConfig   = "Mend these settings. config.yaml explains each."
	mendDatabase = "Check DATABASE_URL, and that this user can reach and write the database."
	mendKeys     = "Add the SECRET_KEY that this data was written under to PREVIOUS_SECRET_KEYS, " +
		`and run "foyer rotate-keys".`
	mendFiles    = "Check FILES_URL, and that the app may write, read and delete there."
	mendSMTPURL  = "Check the host, port, user and password in SMTP_URL. Port 465 needs smtps://, and 587 smtp://."
	mendTestMail = mendSMTPURL +
		"\n      If the server refused the mail, check the address, and that MAIL_FROM may send there."
	mendIssuer = "Check that issuer is spelled exactly as the provider spells it, and that this machine can reach it."

	mendDisk      = "Free some space, or make the disk larger. FILES_QUOTA limits what each owner may store."
	mendUploads   = "Check FILES_URL, or copy them back from the .files folder of a backup."
	mendLanguages = "Correct LANGUAGES, or mend the file in locales/ and build again."
)

// doctor checks the installation. It changes nothing in the database.
func doctor(ctx context.Context, c *call) error {
	failures := 0
	report := func(part, finding string, err error, remedy string) {
		if err != nil {
			failures++
			c.say("FAIL  %s: %v\n      %s", part, err, remedy)
		} else {
			c.say("ok    %s: %s", part, finding)
		}
	}
	cfg, err := config.Load(c.sources)
	if err != nil {
		report("config", "", err, mendConfig)
		return errors.New("the other checks need a sound config")
	}
	providers, err := app.Options{Config: cfg, Now: time.Now}.Providers()
	mode := either(cfg.Development, "development", "production")
	report("config", mode+" at "+cfg.BaseURL, err, mendConfig)
	for _, warning := range cfg.Warnings {
		c.say("      %s", warning)
	}
	if lacksProxies(cfg) {
		c.say("      %s", proxyWarning)
	}

	_, err = locales.Load(nil, cfg.Languages)
	report("languages", cmp.Or(strings.Join(cfg.Languages, ", "), "en"), err, mendLanguages)

	// A fault in FILES_URL is reported below.
	if store, err := files.New(cfg, nil, nil, time.Now); err == nil {
		report("disk", "it has room", cmp.Or(store.CheckRoomForDatabase(), store.CheckRoomForUploads()), mendDisk)
	}

	finding, err := checkDatabase(ctx, cfg.DatabaseURL)
	report("database", finding, err, mendDatabase)
	if err == nil && !missing(cfg.DatabaseURL) {
		// These checks avoid app.New, which would migrate the database.
		database, err := db.Connect(cfg.DatabaseURL)
		if err != nil {
			return err
		}
		defer database.Close()
		keys := keyring.New(cfg.SecretKey, cfg.PreviousSecretKeys...)
		parts := core.Parts{Config: cfg, DB: database, Keys: keys, Now: time.Now}
		report("keys", "they open all that is stored encrypted", checkKeys(ctx, parts), mendKeys)
		if err := c.reportLockouts(ctx, parts); err != nil {
			report("users", "", err, "Mend the faults above, and run this again.")
		}
		if cfg.FilesFolder() != "" {
			report("uploads", "none is missing", checkUploads(ctx, cfg, database), mendUploads)
		}
	}

	finding, err = checkFiles(ctx, cfg)
	report("files", finding, err, mendFiles)
	if db.IsPostgres(cfg.DatabaseURL) && cfg.FilesFolder() != "" {
		c.say("      %s", localFilesWarning)
	}

	switch {
	case c.mailTo != "" && cfg.SMTPURL == "":
		report("mail", "", errors.New("SMTP_URL is not set, so nothing was sent"), "Set it to your mail server's URL.")
	case c.mailTo != "":
		finding := fmt.Sprintf("the server took a mail from %s to %s; see that it arrives", cfg.MailFrom, c.mailTo)
		report("mail", finding, sendTestMail(ctx, cfg, c.mailTo), mendTestMail)
	case cfg.SMTPURL != "":
		report("mail", "the server accepts us; mail is from "+cfg.MailFrom, mail.Check(ctx, cfg), mendSMTPURL)
	case cfg.Development:
		report("mail", "it goes to the development mailbox", nil, "")
	default:
		report("mail", "SMTP_URL is not set, so the ways in that need mail are not offered", nil, "")
	}

	for _, p := range providers {
		finding, err := p.Check(ctx)
		report(p.Name, finding, err, mendIssuer)
	}
	for _, p := range cfg.Offered {
		if p.Played {
			report(p.Name, "it has no credentials, so the stand-in plays it", nil, "")
		}
	}
	c.say("\nCallback URLs to register:")
	for _, p := range cfg.Offered {
		c.say("  %s", cfg.CallbackURL(p.Name))
	}
	if failures > 0 {
		return fmt.Errorf("checks that failed: %d", failures)
	}
	return nil
}

// sendTestMail bypasses the queue, so that the server's answer can be shown.
func sendTestMail(ctx context.Context, cfg *config.Config, to string) error {
	send := mail.SMTP(cfg)
	return send(ctx, models.Mail{
		To: to, Subject: "A test mail from " + cfg.Name,
		Text:   "The doctor command sent this mail. Since you are reading it, mail works.",
		Action: "Open " + cfg.Name, Link: cfg.BaseURL,
	})
}

const proxyWarning = "TRUSTED_PROXIES is empty, so behind a proxy all visitors share its address and its rate limits"

// lacksProxies assumes a proxy whenever BASE_URL is https, since the app does not serve TLS itself.
func lacksProxies(cfg *config.Config) bool {
	return strings.HasPrefix(cfg.BaseURL, "https:") && len(cfg.TrustedProxies) == 0
}

func checkDatabase(ctx context.Context, url string) (string, error) {
	if !db.IsPostgres(url) {
		if err := checkWritable(filepath.Dir(url)); err != nil {
			return "", err
		}
	}
	if missing(url) {
		return "the first start will make " + url, nil
	}
	pending, err := hasPending(ctx, url)
	if pending {
		return "it answers; the next start will migrate it", err
	}
	return "it answers and is up to date", err
}

// checkWritable tries to write in a folder or, if it does not exist, in its nearest existing parent.
func checkWritable(folder string) error {
	trial, err := os.MkdirTemp(folder, ".doctor")
	if errors.Is(err, fs.ErrNotExist) && filepath.Dir(folder) != folder {
		return checkWritable(filepath.Dir(folder))
	} else if err != nil {
		return err
	}
	return os.Remove(trial)
}

version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - exhaustive
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - unparam
  settings:
    errcheck:
      exclude-functions:
        - (*database/sql.Tx).Rollback # deferred, and of no effect after a commit
    exhaustive:
      default-signifies-exhaustive: true
    # Imports run one way: main → handlers → jobs → auth → db → models, and handlers → views → locales → models.
    depguard:
      rules:
        models:
          files: ["**/models/*.go", "!$test"]
          allow: [$gostd, golang.org/x/net/idna]
        db:
          files: ["**/db/*.go", "!$test"]
          list-mode: lax
          allow: [example.com/foyer/models]
          deny:
            - pkg: example.com/foyer/
        views:
          files: ["**/views/*.go", "!$test"]
          list-mode: lax
          allow: [example.com/foyer/locales, example.com/foyer/models, example.com/foyer/static]
          deny:
            - pkg: example.com/foyer/
        auth:
          files: ["**/auth/*.go", "**/auth/provider/*.go", "!$test"]
          deny:
            - pkg: database/sql
            - pkg: github.com/labstack/echo
            - pkg: example.com/foyer/handlers
            - pkg: example.com/foyer/jobs
            - pkg: example.com/foyer/views
        jobs:
          files: ["**/jobs/*.go", "!$test"]
          deny:
            - pkg: database/sql
            - pkg: github.com/labstack/echo
            - pkg: example.com/foyer/handlers
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - forbidigo
    - gocritic
    - gosec
    - intrange
    - misspell
    - modernize
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
  settings:
    # The layout in docs/reference/architecture.md.
    depguard:
      rules:
        domain:
          files: ["**/domain/**", "!$test"]
          deny:
            - { pkg: keyledger/internal, desc: the domain imports nothing else of ours }
            - { pkg: keyledger/commands, desc: the domain imports nothing else of ours }
            - { pkg: keyledger/projections, desc: the domain imports nothing else of ours }
            - { pkg: keyledger/readapi, desc: the domain imports nothing else of ours }
            - { pkg: keyledger/writeapi, desc: the domain imports nothing else of ours }
            - { pkg: os, desc: the domain does no I/O }
            - { pkg: net/http, desc: the domain does no I/O }
            - { pkg: database, desc: the domain does no I/O }
            - { pkg: crypto/rand, desc: randomness arrives in the command }
            - { pkg: math/rand, desc: randomness arrives in the command }
        domain-root:
          files: ["**/domain/*.go"]
          deny:
            - { pkg: keyledger/domain/price, desc: a domain package imports only those before it }
            - { pkg: keyledger/domain/upstream, desc: a domain package imports only those before it }
            - { pkg: keyledger/domain/account, desc: a domain package imports only those before it }
            - { pkg: keyledger/domain/settings, desc: a domain package imports only those before it }
        domain-price:
          files: ["**/domain/price/*.go"]
          deny:
            - { pkg: keyledger/domain/upstream, desc: a domain package imports only those before it }
            - { pkg: keyledger/domain/account, desc: a domain package imports only those before it }
            - { pkg: keyledger/domain/settings, desc: a domain package imports only those before it }
        domain-upstream:
          files: ["**/domain/upstream/*.go"]
          deny:
            - { pkg: keyledger/domain/account, desc: a domain package imports only those before it }
            - { pkg: keyledger/domain/settings, desc: a domain package imports only those before it }
        domain-account:
          files: ["**/domain/account/*.go"]
          deny:
            - { pkg: keyledger/domain/settings, desc: a domain package imports only those before it }
        commands:
          files: ["**/commands/**", "!$test"]
          deny:
            - { pkg: keyledger/projections, desc: commands decide from the log alone }
            - { pkg: keyledger/internal/store/sqldb, desc: commands use ports }
            - { pkg: keyledger/readapi, desc: APIs depend on commands }
            - { pkg: keyledger/writeapi, desc: APIs depend on commands }
        projections:
          files: ["**/projections/**", "!$test"]
          deny:
            - { pkg: keyledger/commands, desc: projections only read the log }
            - { pkg: keyledger/internal/web, desc: projections speak no HTTP }
            - { pkg: keyledger/readapi, desc: APIs depend on projections }
            - { pkg: keyledger/writeapi, desc: APIs depend on projections }
        writeapi:
          files: ["**/writeapi/**", "!$test"]
          deny:
            - { pkg: keyledger/readapi, desc: the two sides run as separate services }
            - { pkg: keyledger/projections, desc: the write side decides from the log alone }
        readapi:
          files: ["**/readapi/**", "!$test"]
          deny:
            - { pkg: keyledger/writeapi, desc: the two sides run as separate services }
            - { pkg: keyledger/commands, desc: the read side changes nothing }
        web:
          files: ["**/internal/web/**", "!$test"]
          deny:
            - { pkg: keyledger/internal/app, desc: a wing imports only those below it }
            - { pkg: keyledger/commands, desc: only app is built on the core }
            - { pkg: keyledger/projections, desc: only app is built on the core }
            - { pkg: keyledger/readapi, desc: only app is built on the core }
            - { pkg: keyledger/writeapi, desc: only app is built on the core }
        auth:
          files: ["**/internal/auth/**", "!$test"]
          deny:
            - { pkg: keyledger/internal/app, desc: a wing imports only those below it }
            - { pkg: keyledger/internal/web, desc: a wing imports only those below it }
            - { pkg: keyledger/commands, desc: only app is built on the core }
            - { pkg: keyledger/projections, desc: only app is built on the core }
            - { pkg: keyledger/readapi, desc: only app is built on the core }
            - { pkg: keyledger/writeapi, desc: only app is built on the core }
        formats:
          files: ["**/internal/formats/**", "!$test"]
          deny:
            - { pkg: keyledger/internal/app, desc: a wing imports only those below it }
            - { pkg: keyledger/internal/web, desc: a wing imports only those below it }
            - { pkg: keyledger/internal/auth, desc: a wing imports only those below it }
            - { pkg: keyledger/internal/store, desc: formats know no store }
            - { pkg: net/http, desc: formats know no HTTP }
            - { pkg: keyledger/commands, desc: only app is built on the core }
            - { pkg: keyledger/projections, desc: only app is built on the core }
            - { pkg: keyledger/readapi, desc: only app is built on the core }
            - { pkg: keyledger/writeapi, desc: only app is built on the core }
        store:
          files: ["**/internal/store/**", "!$test"]
          deny:
            - { pkg: keyledger/internal/app, desc: a wing imports only those below it }
            - { pkg: keyledger/internal/web, desc: a wing imports only those below it }
            - { pkg: keyledger/internal/auth, desc: a wing imports only those below it }
            - { pkg: keyledger/internal/formats, desc: a wing imports only those below it }
            - { pkg: keyledger/commands, desc: only app is built on the core }
            - { pkg: keyledger/projections, desc: only app is built on the core }
            - { pkg: keyledger/readapi, desc: only app is built on the core }
            - { pkg: keyledger/writeapi, desc: only app is built on the core }
        core:
          files: ["**/commands/**", "**/projections/**", "**/readapi/**", "**/writeapi/**", "!$test"]
          deny:
            - { pkg: keyledger/internal/app, desc: app is built on the core }
        adapters:
          files: ["$all", "!$test", "!**/internal/app/node/**", "!**/internal/testrig/**"]
          deny:
            - { pkg: keyledger/internal/store/eventlog/sqllog, desc: only the wiring names a store's adapter }
            - { pkg: keyledger/internal/store/eventlog/esdblog, desc: only the wiring names a store's adapter }
            - { pkg: keyledger/internal/store/snapshot/sqlsnapshot, desc: only the wiring names a store's adapter }
        test-rigs:
          files: ["$all", "!$test", "!**/internal/testrig/**"]
          deny:
            - { pkg: keyledger/internal/testrig, desc: test rigs are never linked into the product }
    forbidigo:
      forbid:
        - { pattern: '^time\.(Now|Since|Until)$', msg: time arrives in the command }
    gosec:
      excludes:
        - G115 # Integer conversions: inputs are bounded where they enter, and money wraps on purpose.
        - G204 # Running a program by name: only tests and scripts do.
        - G304 # Opening a file by name: that is what the operator asked for.
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: var-naming
        - name: receiver-naming
        - name: error-naming
        - name: errorf
        - name: indent-error-flow
        - name: unreachable-code
  exclusions:
    presets: [std-error-handling]
    rules:
      - { linters: [forbidigo], path-except: '^domain/' }
      - { linters: [gosec], path: '(_test\.go|internal/testrig/)' }
      # These implement one interface, which has the comment.
      - { linters: [revive], path: '^domain/(\w+/)?events\.go', text: 'EventType should have comment' }
      # An event has its stored name in Go too, so that one search finds both.
      - { linters: [revive], path: '^domain/', text: 'will be used as \w+\.\w+(ed|Set) by other packages' }
      # Jitter, shuffles and sample data need no secure randomness.
      - { linters: [gosec], text: G404 }

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [keyledger]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

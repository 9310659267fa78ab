version: "2"
linters:
  default: standard
  enable:
    - bidichk
    - copyloopvar
    - errname
    - errorlint
    - gocritic
    - gocyclo
    - intrange
    - misspell
    - nilerr
    - revive
    - testifylint
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      # These print to a terminal, or to a table whose Flush reports the error.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    gocyclo:
      min-complexity: 25
    misspell:
      ignore-rules: [statuser]
    testifylint:
      # Many tests are about results that must be equal to the last bit.
      disable: [float-compare]
formatters:
  enable: [gofmt]
issues:
  max-same-issues: 0
  max-issues-per-linter: 0

version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - testifylint
    - unconvert
    - unparam
    - usetesting
  settings:
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: unused-parameter
        - name: context-as-argument
          arguments: [{allowTypesBefore: "*testing.T,*testing.B"}]
        - name: error-strings
        - name: redefines-builtin-id
        - name: receiver-naming
    testifylint:
      disable: [float-compare, require-error]
    depguard:
      rules:
        theory-shares-no-logic-with-the-simulator:
          # This sees direct imports. The tests in internal/layout see the whole graph.
          list-mode: strict
          files: ["**/fluid/*.go", "**/fluid/**/*.go", "**/exact/*.go", "**/exact/**/*.go", "!$test"]
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - github.com/lbsim/lbsim/dist
            - github.com/lbsim/lbsim/exact/internal
            - github.com/lbsim/lbsim/fluid/internal
            - github.com/lbsim/lbsim/internal/fault
            - github.com/lbsim/lbsim/internal/limit
            - github.com/lbsim/lbsim/internal/root
            - github.com/lbsim/lbsim/internal/tie
            - github.com/lbsim/lbsim/result # for its notices
        the-library-stays-light:
          list-mode: strict
          files:
            - "**/dist/*.go"
            - "**/result/*.go"
            - "**/queue/*.go"
            - "**/policy/*.go"
            - "**/sim/*.go"
            - "**/fluid/*.go"
            - "**/exact/*.go"
            - "**/validate/*.go"
            - "!$test"
          allow:
            - $gostd
            - gonum.org/v1/gonum
            - golang.org/x/sys/cpu
            - github.com/lbsim/lbsim
          deny:
            - {pkg: github.com/lbsim/lbsim/scenario, desc: it brings a YAML library}
            - {pkg: github.com/lbsim/lbsim/study, desc: it brings a YAML library}
            - {pkg: github.com/lbsim/lbsim/cli, desc: it brings a command-line library}
            - {pkg: github.com/lbsim/lbsim/chart, desc: it brings a plotting library}
        studies-bring-no-command-line-or-plots:
          files: ["**/study/*.go", "**/study/internal/**/*.go", "!**/examples/**", "!$test"]
          deny:
            - {pkg: github.com/lbsim/lbsim/chart, desc: it brings a plotting library}
            - {pkg: github.com/lbsim/lbsim/cli, desc: the command is built on study}
            - {pkg: github.com/spf13, desc: flags belong to cli}
        examples-use-what-users-can:
          files: ["**/examples/**/*.go"]
          deny:
            - {pkg: github.com/lbsim/lbsim/internal, desc: users cannot import it}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0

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
          files: ["**/fluid/*.go", "**/exact/*.go", "!$test"]
          deny:
            - {pkg: github.com/lbsim/lbsim/sim, desc: agreement would prove nothing}
            - {pkg: github.com/lbsim/lbsim/queue, desc: agreement would prove nothing}
            - {pkg: github.com/lbsim/lbsim/policy, desc: agreement would prove nothing}
            - {pkg: github.com/lbsim/lbsim/internal/route, desc: agreement would prove nothing}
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
            - github.com/lbsim/lbsim
          deny:
            - {pkg: github.com/lbsim/lbsim/scenario, desc: it brings a YAML library}
            - {pkg: github.com/lbsim/lbsim/chart, desc: it brings a plotting library}
        examples-use-what-users-can:
          files: ["**/examples/**/*.go"]
          deny:
            - {pkg: github.com/lbsim/lbsim/internal, desc: users cannot import it}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0

version: "2"
linters:
  default: standard
  enable:
    - revive
  settings:
    revive:
      rules:
        - name: exported # every exported name has a doc comment
          arguments: [disableStutteringCheck]
        - name: package-comments
formatters:
  enable:
    - gofmt

# .ci/release runs this, and adds the wheels.
version: 2
project_name: pca-ad
builds:
  - main: ./cmd/pca-ad
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath, -buildvcs=auto]
    ldflags: [-s -w]
    mod_timestamp: "{{ .CommitTimestamp }}"
archives:
  - formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files: [LICENSE, README.md, CITATION.cff, docs]
checksum:
  name_template: checksums.txt
snapshot:
  version_template: "{{ .Env.RELEASE }}-{{ .ShortCommit }}"
changelog:
  disable: true
release:
  disable: true

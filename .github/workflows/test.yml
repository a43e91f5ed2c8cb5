name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  everything:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup default 1.95.0
      - run: .ci/run

  native:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025, windows-11-arm]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      # The samples must keep their line ends.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup default stable
      - run: cargo test --locked --lib --test engine --test library
      - name: Search the samples
        run: |
          test "$(cargo run --locked -q -- grep -c ERROR samples/service.log)" = 2
          test "$(cargo run --locked -q -- rg -U -c 'ERROR.*\n +Timeout' samples/service.log)" = 1
      # These tests of the command need GNU's tools.
      - if: runner.os == 'Linux'
        run: cargo test --locked --test cli --test lex --test languages

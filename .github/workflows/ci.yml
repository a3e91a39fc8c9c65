# This workflow has not run yet.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  everything:
    runs-on: ubuntu-latest
    container: python:3.11-bookworm # .ci/run is written for Debian, and its replay of the Dockerfile needs root
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # some tests ask an earlier release for its cache keys
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  quick:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install -r requirements-dev.txt --editable .
      - id: chrome
        uses: browser-actions/setup-chrome@v1
      - run: python -m pytest -n 2 --dist loadfile --no-loadscope-reorder # as `make test`, which Windows lacks
      - run: python -m pytest -m slow tests/ui/test_explorer.py -k opens_on_an_example
        env:
          BUBBLEGW_CHROMIUM: ${{ steps.chrome.outputs.chrome-path }}

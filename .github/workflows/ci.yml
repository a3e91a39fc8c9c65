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
    container:
      image: python:3.11-bookworm # .ci/run is written for Debian
      options: --privileged # buildah and mmdebstrap mount file systems
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # some tests ask an earlier release for its cache keys
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  compose:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: docker compose up --detach --build --wait # waits for the image's health check
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install -r requirements-dev.txt
      - name: Check the page in a browser
        run: python -m tests.support.check_page http://127.0.0.1:8501
      - name: Check that the cache outlasts the container
        run: |
          docker compose down
          docker compose up --detach --wait
          docker compose exec -T app bubblegw cache | grep -E '^entries +[1-9]'
      - if: always()
        run: docker compose logs

  quick:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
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

name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  list:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    outputs:
      steps: ${{ steps.list.outputs.steps }}
    steps:
      - uses: actions/checkout@v4
      - id: list
        shell: bash # which sets pipefail
        run: bash .ci/run -list | jq -Rnr '"steps=\([inputs])"' >>"$GITHUB_OUTPUT"

  check:
    needs: list
    name: ${{ matrix.step }}
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        step: ${{ fromJSON(needs.list.outputs.steps) }}
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # .ci/upgrade starts from earlier releases
      - uses: actions/setup-go@v5
        with:
          go-version: "1.26"
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: bash .ci/run ${{ matrix.step }}

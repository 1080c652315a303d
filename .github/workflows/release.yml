name: Release

on:
  push:
    tags: ['v[0-9]*']

permissions:
  contents: read

jobs:
  package:
    runs-on: ubuntu-24.04
    # Its libraries set the oldest systems that the packages run on.
    container: debian:12
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - name: Check that the tag is the project's version
        run: grep -F "project(Extrema VERSION ${GITHUB_REF_NAME#v} " CMakeLists.txt
      - run: scripts/test
      - run: scripts/package
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: build/packages/
          if-no-files-found: error

  try:
    needs: package
    strategy:
      matrix:
        include:
          - {runner: ubuntu-22.04, processor: x86_64}
          - {runner: ubuntu-22.04-arm, processor: aarch64}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v4
        with:
          name: packages
      - run: mv extrema-*-linux-${{ matrix.processor }}.tar.gz package.tar.gz
      - uses: ./
        with:
          package: package.tar.gz
      - run: extrema run --require-use --tier compile --assertions on -- extrema-example .

  publish:
    needs: try
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: packages
      - run: sha256sum --check SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes ./*
        env:
          GH_TOKEN: ${{ github.token }}

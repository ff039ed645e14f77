name: spacheck

on:
  push:
  pull_request:

permissions:
  contents: read

env:
  # spacheck is not on a public index, and a package of that name there is not this tool.
  # Give a git URL (git+https://HOST/spacheck.git@COMMIT) or the path of a wheel (./vendor/...).
  SPACHECK_SOURCE: "./vendor/spacheck.whl"

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      actions: read
      contents: read
      security-events: write # For the SARIF upload.
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"

      - name: Install spacheck
        run: |
          case "$SPACHECK_SOURCE" in
            *://* | ./* | ../* | /*) python -m pip install "$SPACHECK_SOURCE" ;;
            *) echo "::error::Set SPACHECK_SOURCE to a git URL or to the path of a wheel."; exit 2 ;;
          esac

      # Install what your auction needs here, such as: python -m pip install .

      - name: Check the auction
        run: >-
          spacheck check
          --junit spacheck-reports/junit.xml
          --sarif spacheck-reports/results.sarif
          --html spacheck-reports/report.html
          --markdown "$GITHUB_STEP_SUMMARY"

      - name: Keep the reports and the counterexamples
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: spacheck
          include-hidden-files: true
          path: |
            spacheck-reports
            .spacheck/counterexamples

      - name: Show violations on the code
        if: ${{ !cancelled() && hashFiles('spacheck-reports/results.sarif') != '' }}
        continue-on-error: true # Not every repository has code scanning.
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: spacheck-reports/results.sarif

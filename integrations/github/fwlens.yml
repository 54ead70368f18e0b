# Checks the firmware, uploads the findings as SARIF, and comments on a pull request with what it costs.
# Copy it to .github/workflows/, and set the values under `env` and the toolchain's packages.
name: fwlens

on:
  push:
    branches: [main]
  pull_request:

permissions:
  actions: read
  contents: read
  pull-requests: write
  security-events: write

env:
  FWLENS_PACKAGE: tools/fwlens-0.1.0.tgz # a tarball from `npm pack`, or git+https://HOST/fwlens.git#COMMIT
  BUILD_COMMAND: make firmware.elf
  FIRMWARE: firmware.elf # with its map beside it
  MAX_GROWTH: flash=1K

jobs:
  fwlens:
    runs-on: ubuntu-latest
    env:
      # A pull request from a fork or from Dependabot gets a token that cannot write.
      MAY_COMMENT: ${{ github.event.pull_request.head.repo.full_name == github.repository && github.actor != 'dependabot[bot]' }}
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 2 # a pull request is checked out as a merge, whose first parent is its base
          persist-credentials: false

      - uses: actions/setup-node@v5
        with:
          node-version: 22

      - name: Install the toolchain
        run: sudo apt-get update && sudo apt-get install -y gcc-arm-none-eabi libnewlib-arm-none-eabi

      - name: Install fwlens
        run: |
          npm install --allow-git=all --prefix "$RUNNER_TEMP/fwlens" "$(realpath -qe "$FWLENS_PACKAGE" || echo "$FWLENS_PACKAGE")"
          echo "$RUNNER_TEMP/fwlens/node_modules/.bin" >> "$GITHUB_PATH"

      - name: Build
        id: build
        run: eval "$BUILD_COMMAND"

      - name: Build the base
        id: base
        if: github.event_name == 'pull_request'
        continue-on-error: true # a broken base must not block its own repair
        run: |
          git worktree add --detach "$RUNNER_TEMP/base" HEAD^
          cd "$RUNNER_TEMP/base"
          eval "$BUILD_COMMAND"
          fwlens report "$FIRMWARE" --save "$RUNNER_TEMP/base.json"

      - name: Diff
        if: steps.base.outcome == 'success'
        run: |
          fwlens diff "base=$RUNNER_TEMP/base.json" "this change=$FIRMWARE" --max-growth "$MAX_GROWTH" \
            --format markdown --output "$RUNNER_TEMP/diff.md"

      - name: Post the diff
        if: ${{ !cancelled() && steps.base.outcome == 'success' }}
        env:
          GH_TOKEN: ${{ github.token }}
          PULL_REQUEST: ${{ github.event.number }}
        run: |
          cat "$RUNNER_TEMP/diff.md" >> "$GITHUB_STEP_SUMMARY"
          if [ "$MAY_COMMENT" = true ]; then
            gh pr comment "$PULL_REQUEST" --body-file "$RUNNER_TEMP/diff.md" --edit-last --create-if-none
          fi

      - name: Check
        if: ${{ !cancelled() && steps.build.outcome == 'success' }}
        run: |
          fwlens check "$FIRMWARE" --format sarif --output fwlens.sarif || true
          fwlens check "$FIRMWARE" --fail-on lto-folded

      - name: Upload the findings
        if: ${{ !cancelled() && hashFiles('fwlens.sarif') != '' }}
        uses: github/codeql-action/upload-sarif@v4
        with:
          sarif_file: fwlens.sarif
          category: fwlens

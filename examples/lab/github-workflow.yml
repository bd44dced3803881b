# Copy to .github/workflows/device-lab.yml. The runner is the machine that the phones are plugged into,
# with Appium's drivers and a debug build of the app installed.
name: Device lab

# No pull_request trigger: a fork's code must never run on a self-hosted runner.
on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  phones:
    runs-on: [self-hosted, device-lab]
    timeout-minutes: 90
    env:
      FIREBASE_CREDENTIALS: ${{ secrets.FIREBASE_CREDENTIALS }}
      PUSHTAP_PROBE_KEY: ${{ secrets.PUSHTAP_PROBE_KEY }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: composer install --no-interaction
      # From a git URL pushtap builds itself, which ignore-scripts in .npmrc would prevent.
      - run: npm ci --ignore-scripts=false

      # Jobs on one host wait for each other's leases, so no concurrency group is needed.
      - name: Run the suites
        run: |
          status=0
          npx pushtap lab:run --phone pixel-8 --report lab-report || status=$?
          if [ "$status" = 3 ]; then echo "::error title=Lab fault::The lab failed, not the app"; fi
          exit "$status"

      - if: failure()
        run: npx pushtap lab:devices

      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: lab-report
          path: lab-report

# Copy to .github/workflows/emulator.yml, and emulator.yaml to the app's folder.
# The app must have its Firebase files and pushtap's probe.
name: Android emulator

# No pull_request trigger: a fork gets no secrets.
on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  emulator:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: 17
      - uses: shivammathur/setup-php@v2
        with:
          php-version: "8.4"

      - run: composer install --no-interaction
        env:
          COMPOSER_AUTH: ${{ secrets.COMPOSER_AUTH }}
      # "npx appium driver install uiautomator2" has put the driver in package.json.
      # From a git URL pushtap builds itself, which ignore-scripts in .npmrc would prevent.
      - run: npm ci --ignore-scripts=false
      - run: npm run build --if-present

      # The app and the lab both read the probe's key from .env. This build never leaves the runner.
      - name: Prepare the app
        run: |
          cp .env.example .env
          printf '\nPUSHTAP_PROBE_KEY=%s\n' "$(openssl rand -hex 24)" >> .env
          php artisan key:generate
          php artisan native:install android --no-interaction

      - name: Let the emulator use KVM
        run: sudo chmod 666 /dev/kvm

      # FCM needs Google Play services, which the google_apis images have.
      - uses: reactivecircus/android-emulator-runner@v2
        env:
          FIREBASE_CREDENTIALS: ${{ secrets.FIREBASE_CREDENTIALS }}
        with:
          api-level: 35
          target: google_apis
          arch: x86_64
          script: |
            php artisan native:run android emulator-5554 --build=debug --no-tty
            npx pushtap lab:run --lab emulator.yaml

      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: lab-report
          path: lab-report

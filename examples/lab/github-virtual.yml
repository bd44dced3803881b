# Copy to .github/workflows/virtual-phones.yml. It needs no phone and no Firebase project.
name: Virtual phones

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  virtual:
    strategy:
      fail-fast: false
      matrix:
        # Each image comes with Chrome. Keep the systems that your team works on.
        os: [ubuntu-24.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: shivammathur/setup-php@v2
        with:
          php-version: "8.4"
          extensions: pdo_sqlite, fileinfo, mbstring

      # A paid plugin needs its licence in the secret COMPOSER_AUTH.
      - run: composer install --no-interaction
        env:
          COMPOSER_AUTH: ${{ secrets.COMPOSER_AUTH }}
      # From a git URL pushtap builds itself, which ignore-scripts in .npmrc would prevent.
      - run: npm ci --ignore-scripts=false
      - run: npm run build --if-present
      - run: cp .env.example .env && php artisan key:generate

      - run: npx pushtap demo
      - run: npx pushtap lab:run --virtual
      # Your own tests. A lab file that lists them under suites.files makes this step needless.
      - if: hashFiles('device-tests/**') != ''
        run: npx pushtap lab:run --virtual --suite "device-tests/**/*.test.{ts,js}"

      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: lab-report-${{ matrix.os }}
          path: lab-report

# Two phones on one host: an Android phone in a servo rig, and an iPhone whose tags a person moves.
version: 1

app:
  id: com.example.shop
  name: Shop
  path: ../laravel-app
  scheme: shop
  iosBuild: build/Shop.ipa
  linkRoute: /orders/1
  nativeItems:
    - { label: Orders, route: /orders }

phones:
  - name: pixel-8
    platform: android
    udid: "38121FDJH000AB"
    rig: carousel
    capabilities:
      chromedriverExecutableDir: /opt/chromedrivers
  - name: iphone-15
    platform: ios
    udid: 00008130-000A1B2C3D4E5F60
    rig: hand
    capabilities:
      platformVersion: "18.2"
      xcodeOrgId: ABCDE12345
      xcodeSigningId: Apple Development
      updatedWDABundleId: com.example.WebDriverAgentRunner

probe:
  host: 192.168.1.20

reader:
  name: ACR1252

rigs:
  - id: carousel
    type: module
    path: carouselRig.mjs
    options: { device: /dev/ttyACM0 }
  - id: hand
    type: prompt
    abilities: { tags: [main, second] }

suites:
  builtIn: [push, nfc, shell]
  files: ["*.test.ts"]

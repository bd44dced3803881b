/** How system screens are found: XPath, where `{text}` stands for a quoted string, or a button's label. */
export const LOCATORS = {
  android: {
    // Makers show the prompt from packages of their own, but keep Android's ids.
    allowButton: '//*[contains(@resource-id, ":id/permission_allow")]',
    whileUsingButton: '//*[contains(@resource-id, ":id/permission_allow_foreground_only_button")]',
    denyButton: '//*[contains(@resource-id, ":id/permission_deny")]',
    // NativePHP's toast is a Snackbar.
    overlayText:
      '//*[contains(@resource-id, ":id/alertTitle") or @resource-id="android:id/message" or contains(@resource-id, ":id/permission_message") or contains(@resource-id, ":id/snackbar_text")]',
    overlayButton:
      '//android.widget.Button[starts-with(@resource-id, "android:id/button") or contains(@resource-id, ":id/permission_")]',
    biometricPrompt:
      '//*[@package="com.android.systemui" and (contains(@resource-id, ":id/biometric_icon") or contains(@resource-id, ":id/indicator"))]',
    biometricCancelButton: '//*[@resource-id="com.android.systemui:id/button_negative"]',
    notification: '//*[@package="com.android.systemui" and contains(@text, {text})]',
    groupButton:
      '//*[@resource-id="com.android.systemui:id/expandableNotificationRow" and .//*[contains(@text, {text})]]//*[@resource-id="android:id/expand_button_number"]',
    nativeItem: "//*[(@text={text} or @content-desc={text}) and not(ancestor::android.webkit.WebView)]",
    // Compose adds a field's label to it as a child, and a hint to a spoken label after a full stop.
    screenControl:
      '//*[(@text={text} or @content-desc={text} or starts-with(@content-desc, concat({text}, ". "))) and not(ancestor::*[@text={text} or @content-desc={text}])]',
    screenField:
      "//android.widget.EditText[descendant-or-self::*[@text={text} or @hint={text} or @content-desc={text}]]",
    screenSlider: "//android.widget.SeekBar",
    // Material's pickers, which take a date and a time as text.
    dateInputButton: '//*[@content-desc="Switch to text input mode"]',
    datePattern: '//*[contains(@content-desc, "YYYY")]',
    timeInputButton: '//*[@text="Keyboard"]',
    hourField: '//android.widget.EditText[descendant-or-self::*[@content-desc="for hour"]]',
    minuteButton: '//*[@content-desc="Select minutes"]',
    minuteField: '//android.widget.EditText[descendant-or-self::*[@content-desc="for minutes"]]',
    dayPeriod: '//*[translate(@text, "apm. ", "APM")={text}]',
  },
  ios: {
    prompt: "//XCUIElementTypeAlert",
    localNetworkPrompt: "//XCUIElementTypeAlert[descendant-or-self::*[contains(@label, {text})]]",
    // NativePHP's toast is a label that lies directly on the window.
    overlayText:
      "//XCUIElementTypeAlert//XCUIElementTypeStaticText | //XCUIElementTypeWindow/XCUIElementTypeStaticText",
    overlayButton: "//XCUIElementTypeAlert//XCUIElementTypeButton",
    biometricPrompt: '//*[@name="Face ID" and not(ancestor::XCUIElementTypeWebView)]',
    biometricCancelButton: '//XCUIElementTypeAlert//XCUIElementTypeButton[@label="Cancel"]',
    allowLabel: "Allow",
    denyLabel: "Don’t Allow",
    banner: '//*[@name="NotificationShortLookView" and contains(@label, {text})]',
    notificationCentre: '//*[@name="lockscreen-date-view"]',
    notification: '//*[(@name="ListCell" or @name="NotificationCell") and contains(@label, {text})]',
    openButton: '//XCUIElementTypeButton[@name="swipe-action-button-identifier" or @label="Open"]',
    icon: "//XCUIElementTypeIcon[@name={text}]",
    scanCancelButton: '//XCUIElementTypeButton[@label="Cancel" and not(ancestor::XCUIElementTypeWebView)]',
    nativeItem: "//XCUIElementTypeButton[@label={text} and not(ancestor::XCUIElementTypeWebView)]",
    screenControl: "//*[@label={text} and not(descendant::*[@label={text}])]",
    screenField:
      "//*[(self::XCUIElementTypeTextField or self::XCUIElementTypeSecureTextField or self::XCUIElementTypeTextView) and (@label={text} or @placeholderValue={text} or @value={text} or preceding-sibling::*[1][@label={text}])]",
    screenSlider: "//XCUIElementTypeSlider",
    screenPicker: "//XCUIElementTypeDatePicker[not(ancestor::XCUIElementTypeDatePicker)]",
    yearButton:
      '//XCUIElementTypeButton[contains(@name, " year picker") or @name="DatePicker.Show" or @name="DatePicker.Hide"]',
    calendarDay:
      "//XCUIElementTypeCollectionView//XCUIElementTypeButton[XCUIElementTypeStaticText[@label={text}]]",
    pickerWheel: "//XCUIElementTypePickerWheel",
    popoverCloser: '//*[@name="PopoverDismissRegion"]',
    backButton: "//XCUIElementTypeNavigationBar/XCUIElementTypeButton[1]",
  },
};

/** XPath 1.0 has no escapes, so a text with double quotes is joined from pieces. */
function xpathString(text: string): string {
  return text.includes('"') ? `concat("${text.replaceAll('"', `", '"', "`)}")` : `"${text}"`;
}

export function withText(locator: string, text: string): string {
  return locator.replaceAll("{text}", () => xpathString(text));
}

export const simulatorErrors = {
  APP_NOT_BOOTING: "The app threw an exception while a virtual phone booted it or migrated its database.",
  COMMAND_FAILED: "An Artisan command on a virtual phone threw an exception or ended with an error.",
  NO_CHROMIUM: "No Chrome, Chromium or Edge was found, or none starts. The phone's WebView needs one.",
  NO_NATIVEPHP: "The app lacks NativePHP's event route, so a virtual phone cannot deliver events to it.",
  NO_PHP: "There is no PHP of version 8.1 or later with pdo_sqlite, on PATH or at PUSHTAP_PHP.",
  NO_VENDOR: "The app's Composer packages are not installed.",
  NOT_STUBBED:
    "A virtual or simulated phone has no result for this bridge function, until phone.stub() gives one.",
  QUERY_FAILED: "The database of the app on a phone refused an SQL statement.",
  UNKNOWN_FAULT: "The simulator has no fault of this name.",
};

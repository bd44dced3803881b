export const eventsErrors = {
  FILE_EXISTS: "The output file exists and was not written by this command, so it was left alone.",
  INVALID_COMPOSER_FILE: "A composer.json, or Composer's installed.json, is not valid.",
  INVALID_EVENT_LIST: "The file is not an event list that pushtap wrote.",
  INVALID_FIREBASE_FILE: "google-services.json or GoogleService-Info.plist lacks the project or the app id.",
  INVALID_MANIFEST: "A plugin's nativephp.json is not valid.",
  NEWER_EVENT_LIST: "The event list was written by a newer pushtap.",
  NOT_A_PLUGIN: "The folder is neither a plugin nor a Laravel app.",
  NO_APP: "The command needs a Laravel app, and none was named or found.",
  NO_COMPOSER_JSON: "The folder has no composer.json, so it is not the root of an app or a plugin.",
};

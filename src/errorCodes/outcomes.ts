import { constantsOf } from "./constantsOf.js";

/** Why a recipient was not accepted, or why a send is paused. Most are also the outcome's message. */
export const OUTCOME_MEANINGS = {
  APNS_TOKEN:
    "This is a raw APNs token (64 hex digits), not an FCM token: Firebase is not set up in the iOS app. Put GoogleService-Info.plist in the project root, rebuild and enrol again.",
  CANCELLED: "The send was cancelled, or this user was taken out of it.",
  CONNECTION_FAILED: "pushtap could not connect to FCM, so nothing was sent.",
  CONNECTION_LOST: "The connection to FCM broke before its answer. FCM may still have taken the message.",
  DEVICE_CHANGED: "The device moved to another user, signed out or was removed after the send was made.",
  EXPIRED: "The message expired before it could be sent. Give it a longer TTL, or run more workers.",
  INTERNAL: "FCM answered with an internal error (HTTP 500).",
  INTERRUPTED: "The send was stopped before it reached this recipient.",
  INVALID_ARGUMENT: "FCM refused the token (the outcome is `dead`) or the message (it is `failed`).",
  INVALID_ENTRY: "An entry of `each`, or a row filled into a template, has a wrong field or value.",
  INVALID_EVENT: "The app could not fire the event with this recipient's payload.",
  INVALID_GRANT:
    "Google refused the service account's key: it was deleted, or this machine's clock is wrong.",
  INVALID_TOKEN: "The text cannot be an FCM token, so it was not sent.",
  MESSAGE_TOO_LARGE: "This recipient's own message is larger than FCM allows.",
  NEEDS_QUEUE: "The entry names a user, and users' devices are kept in Redis. Send it through the queue.",
  NO_CREDENTIALS: "A worker has no key for the send's project.",
  NO_DEVICES: "The user has no registered device that the send could go to.",
  NO_WORKER: 'No worker is running. Start one with "pushtap worker".',
  NOT_FOUND: "FCM does not know this project or path. Check project_id in the key, and FCM_ENDPOINT.",
  OAUTH_REFUSED: "Google refused to give the service account an access token.",
  OAUTH_UNAVAILABLE: "Google's token endpoint could not be reached.",
  PERMISSION_DENIED:
    'The service account may not send for this project. Enable the Firebase Cloud Messaging API (V1) and give the account the "Firebase Cloud Messaging API Admin" role.',
  QUEUED: "This recipient is still in the queue.",
  QUOTA_EXCEEDED:
    "A quota of the project, topic or device is used up. Send less often, or lower PUSHTAP_RATE_LIMIT.",
  RECIPIENTS_LOST:
    "Redis lost these recipients before they were sent. Set its maxmemory-policy to noeviction.",
  REPEATED: "This token came earlier in the list.",
  SENDER_ID_MISMATCH:
    "The token belongs to another Firebase project than the service account. Use the key of the project in the app's google-services.json.",
  SUPERSEDED: "A newer message with the same collapse key has gone to this device.",
  THIRD_PARTY_AUTH_ERROR:
    "Apple refused the project's APNs key. Upload a valid one under Firebase Console > Project settings > Cloud Messaging.",
  TIMEOUT: "FCM did not answer in time. It may still have taken the message.",
  TOO_MANY_TOPICS:
    "The device has its 2,000 topics, or the project changes subscriptions too fast. Remove some, or wait.",
  UNAUTHENTICATED:
    "FCM refused a fresh access token. Check that the service account still exists and that FCM_ENDPOINT matches its key.",
  UNAVAILABLE: "FCM is failing or overloaded. Try again later.",
  UNEXPECTED_RESPONSE: "This is not an answer that FCM gives. Check FCM_ENDPOINT and any proxy in between.",
  UNREADABLE_ROW: "The file's row could not be read, so it was not sent.",
  UNREGISTERED:
    "The token is no longer registered: the app was uninstalled or the token expired. Delete it; the app gets a new one when it enrols again.",
  UNTRUSTED_CERTIFICATE: "The TLS certificate of FCM_ENDPOINT is not trusted.",
};

export type OutcomeCode = keyof typeof OUTCOME_MEANINGS;
export const OutcomeCode = constantsOf(OUTCOME_MEANINGS);

<?php

// An app without NativePHP lacks the event classes of its plugins. These follow their source or documentation.
// Their text may be null, because Laravel turns an empty string into null on its way from the page.

declare(strict_types=1);

spl_autoload_register(function (string $class): void {
    $tagId = 'public ?string $tagId = null';
    $id = 'public ?string $id = null';
    $file = "public string \$path, public string \$mimeType, {$id}";
    $cancelled = "public bool \$cancelled = true, public ?string \$reason = null, {$id}";
    $permissions = "public string \$location, public string \$coarseLocation, public string \$fineLocation, {$id}";
    $notification = 'public string $id, public string $title, public string $body, public ?array $data = null';
    $parameters = [
        'Native\Mobile\Events\Alert\ButtonPressed' => "public int \$index, public string \$label, {$id}",
        'Native\Mobile\Events\Biometric\Completed' => "public bool \$success, {$id}",
        'Native\Mobile\Events\Camera\PermissionDenied' => "public string \$action, {$id}",
        'Native\Mobile\Events\Camera\PhotoCancelled' => $cancelled,
        'Native\Mobile\Events\Camera\PhotoTaken' => $file,
        'Native\Mobile\Events\Camera\VideoCancelled' => $cancelled,
        'Native\Mobile\Events\Camera\VideoRecorded' => $file,
        'Native\Mobile\Events\Gallery\MediaSelected' => "public bool \$success, public array \$files, public int \$count, public bool \$cancelled = false, {$id}",
        'Native\Mobile\Events\Geolocation\LocationReceived' => "public bool \$success, public ?float \$latitude = null, public ?float \$longitude = null, public ?float \$accuracy = null, public ?int \$timestamp = null, public ?string \$provider = null, public ?string \$error = null, {$id}",
        'Native\Mobile\Events\Geolocation\PermissionRequestResult' => $permissions,
        'Native\Mobile\Events\Geolocation\PermissionStatusReceived' => $permissions,
        'Native\Mobile\Events\Microphone\MicrophoneCancelled' => $cancelled,
        'Native\Mobile\Events\Microphone\MicrophoneRecorded' => $file,
        'Native\Mobile\Events\Scanner\CodeScanned' => "public string \$data, public string \$format, {$id}",
        'Native\Mobile\Events\Scanner\ScannerCancelled' => $cancelled,
        'Ikromjon\LocalNotifications\Events\NotificationScheduled' => $notification,
        'Ikromjon\LocalNotifications\Events\NotificationReceived' => $notification,
        'Ikromjon\LocalNotifications\Events\NotificationTapped' => $notification,
        'Native\Mobile\Events\PushNotification\TokenGenerated' => 'public string $token, public ?string $id = null',
        'Native\Mobile\Events\PushNotification\PushNotificationReceived' => 'public array $data',
        'Nativephp\Nfc\Events\NfcTagRead' => "public ?string \$content, public string \$type, {$tagId}, public ?array \$tagInfo = null",
        'Nativephp\Nfc\Events\NfcUrlWritten' => "public string \$url, {$tagId}",
        'Nativephp\Nfc\Events\NfcTextWritten' => "public ?string \$text, public string \$languageCode, {$tagId}",
        'Nativephp\Nfc\Events\NfcRecordWritten' => "public string \$recordType, {$tagId}",
        'Nativephp\Nfc\Events\NfcTagErased' => $tagId,
        'Nativephp\Nfc\Events\NfcError' => 'public string $code, public string $message',
        'Nativephp\Nfc\Events\NfcCancelled' => 'public string $reason = "user_cancelled"',
    ][$class] ?? null;
    if ($parameters !== null) {
        [, $namespace, $name] = preg_split('/^(.+)\\\\/', $class, flags: PREG_SPLIT_DELIM_CAPTURE);
        eval("namespace {$namespace}; class {$name} { public function __construct({$parameters}) {} }");
    }
});

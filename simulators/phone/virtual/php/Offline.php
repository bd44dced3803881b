<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

/** Makes the app's own HTTP requests fail while the phone is offline. An instance is PHP's wrapper for http://. */
final class Offline
{
    private static bool $isOffline = false;

    /** @var resource|null */
    public $context;

    public static function set(bool $isOffline): void
    {
        if ($isOffline === self::$isOffline) {
            return;
        }
        self::$isOffline = $isOffline;
        foreach (array_intersect(['http', 'https'], stream_get_wrappers()) as $scheme) {
            // curl reads this at each request, and so Guzzle and Laravel get their usual exception.
            putenv("{$scheme}_proxy".($isOffline ? '='.Phone::deadAddress() : ''));
            $isOffline
                ? stream_wrapper_unregister($scheme) && stream_wrapper_register($scheme, self::class, STREAM_IS_URL)
                : stream_wrapper_restore($scheme);
        }
    }

    public function stream_open(): bool
    {
        return false;
    }
}

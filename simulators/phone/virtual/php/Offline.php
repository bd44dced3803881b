<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use Illuminate\Foundation\Application;
use Illuminate\Http\Client\Events\ConnectionFailed;
use Illuminate\Http\Client\Events\RequestSending;

/** Makes the app's own HTTP requests fail while the phone is offline. An instance is PHP's wrapper for http://. */
final class Offline
{
    private static bool $isOffline = false;

    /** @var resource|null */
    public $context;

    /** A native screen's request lasts long enough for the phone to go offline in it, so each HTTP request asks again. */
    public static function watch(Application $app): void
    {
        $app['events']->listen(function (RequestSending $sending): void {
            $isToItself = str_starts_with("{$sending->request->url()}/", Phone::setting('origin').'/');
            if ($isToItself) {
                Phone::warn("The app's PHP sent a request to APP_URL, where nothing listens on a phone. Keep the backend's address in a variable of its own.");
            }
            self::set($isToItself || Phone::ask('offline'));
        });
        $app['events']->listen(fn (ConnectionFailed $failed) => self::set((bool) Phone::ask('offline')));
    }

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

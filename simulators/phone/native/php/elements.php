<?php

// On a real phone a PHP extension defines these functions, through which NativePHP 4 draws its native screens.

declare(strict_types=1);

use Native\Mobile\Edge\NativeRouter;
use Native\Mobile\Events\Concerns\BroadcastsGlobally;
use Pushtap\Virtual\Exceptions;
use Pushtap\Virtual\Jobs;
use Pushtap\Virtual\Phone;

/** A screen's loop would block the server of the pages, so the phone repeats the request in a process of its own. */
function nativephp_element_init(): void
{
    if (! defined('PUSHTAP_SCREEN_LOOP')) {
        $request = ['url' => request()->fullUrl(), 'route' => request()->getRequestUri(), 'cookies' => (object) $_COOKIE];
        exit(Phone::ask('screen.open', $request));
    }
}

/** @param array<string, mixed> $tree */
function nativephp_element_publish(array $tree): void
{
    $route = null;
    foreach (debug_backtrace() as $frame) {
        // NativePHP catches a screen's exception and draws it, without telling Laravel's handler.
        $error = $frame['args'][0] ?? null;
        $isRedrawn = $error === ($GLOBALS['pushtapDrawnError'] ?? null);
        if ($error instanceof Throwable && ! $isRedrawn && preg_match('/^render(Error|Dump)Screen$/', $frame['function'])) {
            Exceptions::tell($GLOBALS['pushtapDrawnError'] = $error);
            logger()->error($error->getMessage(), ['exception' => $error]);
        }
        if (($frame['object'] ?? null) instanceof NativeRouter) {
            $route ??= $frame['object']->currentUri();
        }
    }
    // NativePHP leaves the query out of the route that starts the loop.
    $isStart = $route === '/'.ltrim(request()->path(), '/');
    Phone::ask('screen.publish', ['tree' => $tree, 'route' => $isStart ? request()->getRequestUri() : $route]);
}

/** @return array<string, mixed>|null */
function nativephp_element_wait_event(int $timeoutMs): ?array
{
    Jobs::wakeWorker();
    $event = Phone::ask('screen.wait', ['timeoutMs' => $timeoutMs]);
    if (! isset($event['payload'])) {
        return $event;
    }

    // The payload travels as text, so that JavaScript rounds none of its numbers.
    $event['payload'] = json_decode($event['payload'], true);
    $name = ltrim($event['event'], '\\');
    // A class that broadcasts is reported when Laravel dispatches it. A class that is missing never fires.
    $isOnlySeenHere = str_contains($name, '\\')
        ? rescue(fn () => class_exists($name) && ! is_subclass_of($name, BroadcastsGlobally::class), false, false)
        : ! str_starts_with($name, '__');
    if ($isOnlySeenHere) {
        Phone::tellEvent($name, (array) $event['payload'], 'screen');
    }

    return $event;
}

function nativephp_element_reset(): void
{
    Phone::ask('screen.reset');
}

function nativephp_element_shutdown(): void {}

/** With no flags, NativePHP publishes every tree whole. */
function nativephp_runtime_flags(): int
{
    return 0;
}

function nativephp_force_full_frame_epoch(): int
{
    return 0;
}

<?php

// NativePHP's persistent runtime: one Laravel that answers every request of the app's page, one after another.

declare(strict_types=1);

use Native\Mobile\Runtime;
use Pushtap\Virtual\Exceptions;
use Pushtap\Virtual\Jobs;
use Pushtap\Virtual\NativeEvent;
use Pushtap\Virtual\Phone;

require __DIR__.'/autoload.php';

$response = null;
$body = '';
$answer = function (bool $isLast = false) use (&$response, &$body): void {
    while (ob_get_level() > 0 && ob_end_flush());
    Jobs::wakeWorker();
    Phone::ask('persistent.response', [
        'status' => $response?->getStatusCode() ?? (Exceptions::$told ? 500 : 200),
        'headers' => (object) $response?->headers->all(),
        'body' => base64_encode($body),
        'isLast' => $isLast,
    ]);
    [$response, $body] = [null, ''];
};

define('LARAVEL_START', microtime(true));
for ($isBooted = false; ; $isBooted = true) {
    $request = unserialize(base64_decode(Phone::ask('persistent.request')));
    ob_start(function (string $output, int $phase) use (&$body): string {
        $body .= $phase & PHP_OUTPUT_HANDLER_CLEAN ? '' : $output;

        return '';
    });
    $request->begin();
    $_SERVER['APP_RUNNING_IN_CONSOLE'] = 'false';
    if (! $isBooted) {
        // After `exit` or a fatal error, the page still gets what was printed. This runs after the other handlers.
        register_shutdown_function(register_shutdown_function(...), $answer, true);
        $app = require __DIR__.'/boot.php';
        Runtime::boot($app);
    }
    NativeEvent::warnIfMissing();
    $response = Runtime::dispatch($request->toLaravel());
    $response->sendContent();
    $answer();
}

<?php

// PHP's built-in server runs this for each request from the app's page.

declare(strict_types=1);

use Illuminate\Contracts\Http\Kernel;
use Illuminate\Http\Request;
use Pushtap\Virtual\NativeEvent;
use Pushtap\Virtual\PageRequest;
use Pushtap\Virtual\Phone;

require __DIR__.'/autoload.php';

// The app's routes can create any class, so no other site in a browser on this machine may reach them.
$origin = Phone::setting('origin');
$ownOrigins = [$origin, "http://127.0.0.1:{$_SERVER['SERVER_PORT']}"];
if (array_diff(['http://'.($_SERVER['HTTP_HOST'] ?? ''), $_SERVER['HTTP_ORIGIN'] ?? $origin], $ownOrigins)) {
    return http_response_code(403);
}

$path = rawurldecode(explode('?', $_SERVER['REQUEST_URI'])[0]);
if ($path === '/_pushtap/idle') {
    return true;
}
if (is_file($_SERVER['DOCUMENT_ROOT'].$path) && ! preg_match('/\.php$/i', $path)) {
    return false;
}
Phone::ask('page', ['path' => $path]);

$_SERVER['HTTP_HOST'] = substr($origin, strlen('http://'));
$_SERVER['SCRIPT_NAME'] = $_SERVER['PHP_SELF'] = '/index.php';
$_SERVER['SCRIPT_FILENAME'] = "{$_SERVER['DOCUMENT_ROOT']}/index.php";
$_SERVER['APP_URL'] = $_ENV['APP_URL'] = $origin;
$_SERVER['ASSET_URL'] = $_ENV['ASSET_URL'] = "{$origin}/_assets";

if (Phone::setting('isPersistent')) {
    $answer = Phone::ask('persistent.dispatch', ['request' => base64_encode(serialize(new PageRequest))]);
    foreach ($answer['headers'] as $name => $values) {
        foreach ($values as $value) {
            header("{$name}: {$value}", false);
        }
    }
    http_response_code($answer['status']);
    echo base64_decode($answer['body']);

    return true;
}

// Like a real phone, this one does not use the app's public/index.php.
define('LARAVEL_START', microtime(true));
(new PageRequest)->begin();
$app = require __DIR__.'/boot.php';
NativeEvent::warnIfMissing();
$kernel = $app->make(Kernel::class);
$request = Request::capture();
$kernel->terminate($request, $kernel->handle($request)->send());

<?php

// Handles the one long request in which an app shows its native screens.

declare(strict_types=1);

use Illuminate\Contracts\Http\Kernel;
use Illuminate\Http\Request;
use Pushtap\Virtual\Phone;
use Symfony\Component\HttpFoundation\Cookie;

// On a phone this is a web request, and providers leave out what only Artisan needs.
$_SERVER['APP_RUNNING_IN_CONSOLE'] = 'false';
define('PUSHTAP_SCREEN_LOOP', true);
define('LARAVEL_START', microtime(true));
$app = require getenv('PUSHTAP_BOOT');

['url' => $url, 'cookies' => $cookies] = json_decode($argv[1], true);
$request = Request::create($url, cookies: $cookies);
$kernel = $app->make(Kernel::class);
$response = $kernel->handle($request);
Phone::ask('screen.exit', [
    'location' => $response->headers->get('Location'),
    'cookies' => array_map(fn (Cookie $cookie) => [
        'name' => $cookie->getName(),
        'value' => rawurlencode((string) $cookie->getValue()),
        'httpOnly' => $cookie->isHttpOnly(),
    ], $response->headers->getCookies()),
]);
$kernel->terminate($request, $response);

<?php

// Every script of a virtual phone starts here. It returns the user's app, isolated and watched, but not yet booted.

declare(strict_types=1);

use Illuminate\Foundation\Bootstrap\LoadConfiguration;
use Illuminate\Foundation\Bootstrap\RegisterProviders;
use Pushtap\Virtual\Exceptions;
use Pushtap\Virtual\IsolatedConfig;
use Pushtap\Virtual\Jobs;
use Pushtap\Virtual\Offline;
use Pushtap\Virtual\Phone;
use Pushtap\Virtual\Variables;
use Pushtap\Virtual\WatchedEvents;
use Pushtap\Virtual\Work;

require_once __DIR__.'/autoload.php';

// On a real phone a PHP extension defines these two.
function nativephp_call(string $method, ?string $json = null): ?string
{
    $answer = Phone::askForJson('call', ['method' => $method, 'params' => json_decode($json ?? '{}')]);

    return $answer === 'null' ? null : $answer;
}

function nativephp_can(string $method): bool
{
    return (bool) Phone::ask('can', ['method' => $method]);
}

Exceptions::watchProcess();
foreach (Phone::setting('preload') as $preloaded) {
    require $preloaded;
}
require Phone::path('vendor/autoload.php');

$app = require Phone::path('bootstrap/app.php');
$app->useStoragePath(Phone::path('storage'));
$app->extend('events', WatchedEvents::from(...));
$app->afterBootstrapping(LoadConfiguration::class, IsolatedConfig::install(...));
$app->afterBootstrapping(LoadConfiguration::class, Variables::watch(...));
Exceptions::watch($app);
Work::watch($app);
Jobs::watch($app);
Offline::watch($app);

// On a Mac, NativePHP takes the computer for an iPhone, and would write php:// into every link.
$urls = $app->getBindings()['url']['concrete'];
$app->afterBootstrapping(RegisterProviders::class, function () use ($app, $urls): void {
    if (str_starts_with((new ReflectionFunction($app->getBindings()['url']['concrete']))->getClosureScopeClass()?->name ?? '', 'Native\\')) {
        $app->singleton('url', $urls);
    }
});

return $app;

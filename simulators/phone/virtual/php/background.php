<?php

// The background runtime: a process of its own that boots the app for one task. No HTTP middleware runs here.

declare(strict_types=1);

use Illuminate\Contracts\Console\Kernel;
use Illuminate\Http\Request;
use Illuminate\Routing\Route;
use Pushtap\Virtual\Exceptions;
use Pushtap\Virtual\Phone;

$app = require __DIR__.'/boot.php';
$artisan = $app->make(Kernel::class);

$tasks = [
    'install' => function () use ($app, $artisan): void {
        $artisan->call('migrate', ['--force' => true]);
        $event = Request::create('/_native/api/events', 'POST');
        Phone::ask('installed', [
            'id' => config('nativephp.app_id'),
            'name' => config('app.name'),
            'scheme' => config('nativephp.deeplink_scheme'),
            'host' => config('nativephp.deeplink_host'),
            'startRoute' => config('nativephp.start_url'),
            'hasEventRoute' => collect($app['router']->getRoutes()->getRoutes())->contains(fn (Route $route) => $route->matches($event)),
        ]);
    },
    'dispatch' => function (string $class, string $base64, string $command = '') use ($artisan): void {
        if ($command !== '') {
            $artisan->call($command, ['event' => $class, 'payload' => $base64, '--base64' => true]);
            echo $artisan->output();
        } elseif (class_exists($class)) {
            event(new $class(...json_decode(base64_decode($base64), true)));
        } else {
            echo "Event class does not exist: {$class}\n";
        }
    },
    'work' => function () use ($app, $artisan): void {
        $artisan->call('queue:work', ['--stop-when-empty' => true, '--sleep' => 0]);
        if ($app['queue']->size() > 0) {
            Phone::ask('delayed');
        }
    },
];

try {
    $artisan->bootstrap();
    $tasks[$argv[1]](...array_slice($argv, 2));
    $app->terminate();
} catch (Throwable $error) {
    Exceptions::tell($error);
    // Laravel's handler writes it to the log.
    throw $error;
}

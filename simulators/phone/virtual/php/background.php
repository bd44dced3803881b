<?php

// The background runtime: a process of its own that boots the app for one task. No HTTP middleware runs here.

declare(strict_types=1);

use Illuminate\Contracts\Console\Kernel;
use Illuminate\Http\Request;
use Illuminate\Routing\Route;
use Native\Mobile\Runtime;
use Pushtap\Virtual\Exceptions;
use Pushtap\Virtual\Jobs;
use Pushtap\Virtual\NativeEvent;
use Pushtap\Virtual\Phone;
use Pushtap\Virtual\Variables;
use Pushtap\Virtual\Work;
use Symfony\Component\Console\Input\ArgvInput;
use Symfony\Component\Console\Output\BufferedOutput;

require __DIR__.'/autoload.php';

Work::begin($argv[1]);
$app = require __DIR__.'/boot.php';
$artisan = $app->make(Kernel::class);

$tasks = [
    'install' => function (string $caching) use ($app, $artisan): array {
        $artisan->call('migrate', ['--force' => true]);
        $isCacheWanted = config('nativephp.cache_bootstrap', true) && strtoupper((string) config('nativephp.version')) !== 'DEBUG';
        // config:cache itself would boot a second app, outside the phone's isolation.
        if ($caching === 'always' || ($caching === 'releases' && $isCacheWanted)) {
            $cache = 'return '.var_export(config()->all(), true).';';
            try {
                eval($cache);
                file_put_contents($app->getCachedConfigPath(), "<?php {$cache}");
            } catch (Error) {
                Phone::warn('The config holds a closure or an object, so a phone cannot cache it.');
            }
        }
        $event = Request::create('/_native/api/events', 'POST');

        return [
            'id' => config('nativephp.app_id'),
            'name' => config('app.name'),
            'scheme' => config('nativephp.deeplink_scheme'),
            'host' => config('nativephp.deeplink_host'),
            'startRoute' => config('nativephp.start_url'),
            'hasEventRoute' => collect($app['router']->getRoutes()->getRoutes())->contains(fn (Route $route) => $route->matches($event)),
            'isPersistent' => class_exists(Runtime::class) && config('nativephp.runtime.mode') !== 'classic',
            'droppedConfig' => (object) Variables::traceDropped($app),
        ];
    },
    'dispatch' => function (string $class, string $base64, string $command = '') use ($artisan): void {
        $payload = json_decode(base64_decode($base64), true);
        NativeEvent::arrives($class, $payload);
        NativeEvent::warnIfMissing();
        if ($command !== '') {
            $artisan->call($command, ['event' => $class, 'payload' => $base64, '--base64' => true]);
            echo $artisan->output();
        } elseif (class_exists($class)) {
            event(new $class(...$payload));
        }
    },
    'work' => fn () => Jobs::work($app),
    'dropJobs' => fn () => Jobs::drop($app),
    'artisan' => function (string ...$arguments) use ($artisan): array {
        $input = new ArgvInput(['artisan', ...$arguments]);
        $input->setInteractive(false);
        $code = $artisan->handle($input, $output = new BufferedOutput);

        return ['code' => $code, 'output' => $output->fetch()];
    },
];

try {
    $artisan->bootstrap();
    $result = $tasks[getenv('PUSHTAP_TASK')](...array_slice($argv, 2));
    $app->terminate();
    Phone::ask('result', ['result' => $result]);
} catch (Throwable $error) {
    Exceptions::tell($error);
    // Laravel's handler writes it to the log.
    throw $error;
}

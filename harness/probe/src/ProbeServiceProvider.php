<?php

declare(strict_types=1);

namespace Pushtap\Probe;

use Illuminate\Contracts\Http\Kernel;
use Illuminate\Foundation\Http\Events\RequestHandled;
use Illuminate\Support\ServiceProvider;
use Native\Mobile\Edge\NativeRouter;
use Native\Mobile\Edge\TreeObservers;

final class ProbeServiceProvider extends ServiceProvider
{
    private const MIN_KEY_LENGTH = 16;

    private const SCREEN_EVENTS = 'Native\\Mobile\\Events\\Screen\\';

    public function register(): void
    {
        $this->mergeConfigFrom(__DIR__.'/../config/pushtap-probe.php', 'pushtap-probe');
    }

    public function boot(): void
    {
        ['key' => $key, 'ignore' => $ignored] = $this->app['config']['pushtap-probe'];
        if (! is_string($key) || strlen($key) < self::MIN_KEY_LENGTH) {
            return;
        }

        // The pairing is kept in a file, because the background runtime shares nothing else with the app.
        $pairing = new Pairing($this->app->storagePath().'/app/pushtap-probe.json', $key);
        $hasScreens = class_exists(TreeObservers::class);
        $reporter = new Reporter($pairing, $key, $ignored, $hasScreens ? ['commands', 'screens'] : ['commands']);
        $this->app->instance(Pairing::class, $pairing);
        $this->app->instance(Reporter::class, $reporter);
        $screens = $hasScreens ? $this->observeScreens($reporter) : null;

        // A listener's answer would stop `Event::until`, so this one returns none.
        $this->app['events']->listen('*', function (string $name, array $arguments) use ($reporter, $screens): void {
            $event = $arguments[0] ?? null;
            $isOwn = $screens?->isFetchingCommands() && str_starts_with($name, self::SCREEN_EVENTS);
            if (is_object($event) && $event::class === $name && ! $isOwn) {
                $reporter->event($name, get_object_vars($event));
            }
        });
        // After every provider has booted, so that the app can put no middleware before this one.
        $this->app->booted(fn () => $this->callAfterResolving(Kernel::class, fn (Kernel $kernel) => $kernel->prependMiddleware(LabRoutes::class)));
    }

    private function observeScreens(Reporter $reporter): ScreenObserver
    {
        $screens = new ScreenObserver($reporter, new Commands($reporter));
        TreeObservers::register($screens);
        NativeRouter::register(Commands::ROUTE, CommandScreen::class);
        $this->app['events']->listen(fn (RequestHandled $handled) => $screens->requestEnded($handled->request));

        return $screens;
    }
}

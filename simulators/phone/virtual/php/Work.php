<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use Illuminate\Foundation\Application;
use Illuminate\Foundation\Http\HtmlDumper;
use Symfony\Component\VarDumper\VarDumper;

/** What this process is in the middle of, so that the phone can name it if it stops or never ends. */
final class Work
{
    /** @var list<string> The running listeners. `exit` skips `finally`, and so leaves them here. */
    public static array $listeners = [];

    public static ?string $job = null;

    /** @var array{file?: string, line?: int}|null Where dd() was called. */
    private static ?array $dump = null;

    private static string $request = '';

    /** The phone answers with its state, and starts the clock. */
    public static function begin(string $what, ?string $job = null): void
    {
        [self::$request, self::$job, Exceptions::$told] = [$what, $job, []];
        Offline::set((bool) Phone::ask('working', ['what' => $what, 'job' => $job]));
    }

    public static function watch(Application $app): void
    {
        // The phone sends this signal before it ends a process that has run out of time.
        if (function_exists('pcntl_async_signals') && function_exists('pcntl_signal')) {
            pcntl_async_signals(true);
            pcntl_signal(SIGUSR1, fn () => Phone::ask('stuck', ['what' => self::innermost(), ...Place::inApp() ?? []]), false);
        }
        $app->booted(function () use ($app): void {
            // The persistent runtime is a command-line process here, and Laravel would dump to its terminal.
            if (Phone::servesPages()) {
                HtmlDumper::register($app->basePath(), $app['config']['view.compiled']);
            }
            $dump = VarDumper::setHandler(function (mixed ...$arguments) use (&$dump): void {
                $frames = debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS);
                if (in_array('dd', array_column($frames, 'function'), true)) {
                    self::$dump = Place::inApp($frames) ?? [];
                }
                $dump && $dump(...$arguments);
            });
        });
    }

    /** A page may answer with `exit`. In a listener or a job, it cuts the work short. */
    public static function tellIfStopped(): void
    {
        if (self::$dump !== null || self::$job !== null || self::$listeners !== []) {
            $call = self::$dump === null ? 'exit' : 'dd';
            Phone::ask('exception', [
                'kind' => self::$job === null ? 'halt' : 'job',
                'class' => self::$job ?? $call,
                'message' => ucfirst(self::innermost())." stopped at {$call}().",
                ...self::$dump ?? [],
            ]);
        }
    }

    private static function innermost(): string
    {
        return self::$job === null && self::$listeners !== [] ? 'a listener of '.end(self::$listeners) : self::$request;
    }
}

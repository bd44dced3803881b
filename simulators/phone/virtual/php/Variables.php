<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use Closure;
use Dotenv\Repository\RepositoryInterface;
use Illuminate\Foundation\Application;
use Illuminate\Support\Arr;
use Illuminate\Support\Env;
use Throwable;

/** Stands behind env(), and warns when the app reads a variable that its `.env` has and a phone does not. */
final class Variables implements RepositoryInterface
{
    /** The phone replaces these sections, so a variable that they lack does not matter. */
    private const REPLACED = ['database', 'cache', 'queue', 'mail', 'broadcasting', 'logging', 'filesystems'];

    private function __construct(private RepositoryInterface $inner, private bool $isConfigCached) {}

    public static function watch(Application $app): void
    {
        $watched = new self(Env::getRepository(), $app->configurationIsCached());
        Closure::bind(static fn () => static::$repository = $watched, null, Env::class)();
    }

    /**
     * Finds the config values that come from a dropped variable, by loading the config with a mark in its place.
     *
     * @return array<string, string> Each variable, by the config key of its value and by that of the value's group.
     */
    public static function traceDropped(Application $app): array
    {
        $marks = array_map(fn (string $name) => "<pushtap:{$name}>", array_combine($names = Phone::setting('droppedVariables'), $names));
        [$server, $_SERVER, $found] = [$_SERVER, $marks + $_SERVER, []];
        foreach ($marks ? glob($app->configPath('*.php')) : [] as $file) {
            try {
                $values = in_array($section = basename($file, '.php'), self::REPLACED, true) ? [] : Arr::dot([$section => (fn () => require $file)()]);
            } catch (Throwable) {
                continue;
            }
            foreach ($values as $key => $value) {
                if (is_string($value) && preg_match('/<pushtap:(.+?)>/', $value, $mark)) {
                    $found[$key] = $found[preg_replace('/(\..+)\.[^.]+$/', '$1', $key)] = $mark[1];
                }
            }
        }
        $_SERVER = $server;

        return $found;
    }

    public static function noteConfigRead(string $key): void
    {
        if ($name = Phone::setting('droppedConfig')[$key] ?? null) {
            Phone::warn("config('{$key}') lacks {$name}, which a build drops from .env (cleanup_env_keys).");
        }
    }

    public function get(string $name): ?string
    {
        // The lab's own variables stand for lines of .env, which Laravel does not load beside a cached config.
        $isUnloaded = $this->isConfigCached && in_array($name, Phone::setting('variables'), true);
        $isDropped = in_array($name, Phone::setting('droppedVariables'), true);
        if (($isUnloaded || $isDropped) && self::isAskedByApp()) {
            Phone::warn("env('{$name}') is null on a phone: ".($isDropped
                ? 'a build drops it from .env (cleanup_env_keys).'
                : 'NativePHP caches the config there. Read it in a config file, and use config().'));
        }

        return $isUnloaded ? null : $this->inner->get($name);
    }

    public function has(string $name): bool
    {
        return $this->inner->has($name);
    }

    public function set(string $name, string $value): bool
    {
        return $this->inner->set($name, $value);
    }

    public function clear(string $name): bool
    {
        return $this->inner->clear($name);
    }

    /** Config files read every variable, whether the app uses it or not. */
    private static function isAskedByApp(): bool
    {
        $file = Arr::first(debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS, 8), fn (array $frame) => $frame['function'] === 'env')['file'] ?? '';

        return Place::isAppFile($file) && basename(dirname($file)) !== 'config';
    }
}

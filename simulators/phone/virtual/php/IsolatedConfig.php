<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use Illuminate\Config\Repository;
use Illuminate\Foundation\Application;
use Illuminate\Support\Arr;

/**
 * A config in which every database, cache, queue, mailer, disk and log is the phone's own. It corrects each
 * later change too, so neither a hard-coded value nor a package's provider can point anywhere else.
 */
final class IsolatedConfig extends Repository
{
    public static function install(Application $app): void
    {
        $config = new self;
        $config->set($app['config']->all());
        $app->instance('config', $config);
        IsolatedBuilders::install($app);
    }

    public function get($key, $default = null): mixed
    {
        if (is_string($key)) {
            Variables::noteConfigRead($key);
        }

        return parent::get($key, $default);
    }

    public function set($key, $value = null): void
    {
        parent::set($key, $value);
        foreach (is_array($key) ? array_keys($key) : [$key] as $changed) {
            $section = explode('.', (string) $changed)[0];
            if (is_array($this->items[$section])) {
                $this->items[$section] = self::isolated($section, self::relocated($this->items[$section]));
            }
        }
    }

    /**
     * An SQLite file that ships with the app stays. Any other connection gets an empty file of its own.
     *
     * @param  array<string, mixed>  $settings
     * @return array<string, mixed>
     */
    public static function connection(array $settings, string $name, bool $isDefault = false): array
    {
        $database = self::relocated($settings)['database'] ?? '';
        $isSqlite = self::uses($settings, 'sqlite');
        if ($isDefault) {
            $database = getenv('DB_DATABASE');
        } elseif (! $isSqlite || ! ($database === ':memory:' || self::isOnPhone($database))) {
            touch($database = Phone::path('database/'.rawurlencode($name).'.connection.sqlite'));
        }
        $kept = $isSqlite ? Arr::except($settings, ['url', 'read', 'write']) : Arr::only($settings, ['name', 'prefix', 'foreign_key_constraints']);

        return ['driver' => 'sqlite', 'database' => $database] + $kept;
    }

    /**
     * @param  array<string, mixed>  $settings
     * @return array<string, mixed>
     */
    public static function disk(array $settings, string $name): array
    {
        $settings = self::relocated($settings);
        $isOwn = self::uses($settings, 'scoped') || (self::uses($settings, 'local') && self::isOnPhone($settings['root'] ?? ''));

        return $isOwn ? $settings : ['driver' => 'local', 'root' => Phone::path("storage/disks/{$name}")];
    }

    /**
     * @param  array<string, mixed>  $settings
     * @return array<string, mixed>
     */
    public static function store(array $settings): array
    {
        $path = Phone::path('storage/framework/cache/data');

        return self::uses($settings, 'array', 'database', 'null') ? $settings : ['driver' => 'file', 'path' => $path, 'lock_path' => "{$path}/locks"];
    }

    /** @return array<string, mixed> */
    public static function channel(): array
    {
        return ['driver' => 'single', 'path' => Phone::path('storage/logs/laravel.log')];
    }

    /**
     * @param  array<string, mixed>  $settings
     * @return array<string, mixed>
     */
    private static function isolated(string $section, array $settings): array
    {
        $each = function (string $list, callable $isolate) use ($settings): array {
            foreach ($settings[$list] ?? [] as $name => $entry) {
                $settings[$list][$name] = is_array($entry) ? $isolate($entry, (string) $name) : $entry;
            }

            return $settings;
        };

        return match ($section) {
            'database' => ['redis' => ['client' => 'none'] + ($settings['redis'] ?? [])] + $each(
                'connections',
                fn (array $entry, string $name) => self::connection($entry, $name, $name === ($settings['default'] ?? null)),
            ),
            'cache' => $each('stores', self::store(...)),
            'queue' => $each('connections', fn (array $queue) => match (true) {
                self::uses($queue, 'database', 'sync', 'null', 'deferred', 'failover') => $queue,
                // Laravel would start the app's own artisan, outside this isolation.
                self::uses($queue, 'background') => ['driver' => 'sync'],
                default => ['driver' => 'sync', Jobs::REPLACED_DRIVER => $queue['driver'] ?? ''],
            }),
            'mail' => (isset($settings['driver']) ? ['driver' => 'log'] : []) + $each('mailers', fn () => ['transport' => 'log']),
            'broadcasting' => $each('connections', fn () => ['driver' => 'log']),
            'logging' => $each('channels', fn (array $channel, string $name) => $name === 'null' ? $channel : self::channel()),
            'filesystems' => $each('disks', self::disk(...)),
            'session' => ['driver' => 'file', 'files' => Phone::path('storage/framework/sessions'), 'domain' => null, 'secure' => false] + $settings,
            'view' => ['compiled' => Phone::path('storage/framework/views')] + $settings,
            default => $settings,
        };
    }

    /** @param array<string, mixed> $settings */
    private static function uses(array $settings, string ...$drivers): bool
    {
        return in_array($settings['driver'] ?? null, $drivers, true);
    }

    /**
     * Points each path inside the user's folder at the phone's copy.
     *
     * @param  array<string, mixed>  $settings
     * @return array<string, mixed>
     */
    private static function relocated(array $settings): array
    {
        $source = Phone::setting('source').DIRECTORY_SEPARATOR;
        array_walk_recursive($settings, function (mixed &$value) use ($source): void {
            if (is_string($value) && str_starts_with($value, $source) && ! self::isOnPhone($value)) {
                $value = Phone::path(substr($value, strlen($source)));
            }
        });

        return $settings;
    }

    private static function isOnPhone(mixed $path): bool
    {
        $real = is_string($path) && $path !== '' ? (realpath($path) ?: $path) : '';

        return str_starts_with($real, dirname(Phone::path())) && ! preg_match('~[/\\\\]\.\.([/\\\\]|$)~', $real);
    }
}

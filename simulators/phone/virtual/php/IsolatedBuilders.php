<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use Illuminate\Cache\CacheManager;
use Illuminate\Contracts\Cache\Repository;
use Illuminate\Contracts\Filesystem\Filesystem;
use Illuminate\Database\Connection;
use Illuminate\Database\Connectors\ConnectionFactory;
use Illuminate\Filesystem\FilesystemManager;
use Illuminate\Foundation\Application;
use Illuminate\Log\LogManager;
use Illuminate\Mail\MailManager;
use Illuminate\Redis\RedisManager;
use Psr\Log\LoggerInterface;
use RuntimeException;
use Symfony\Component\Mailer\Transport\TransportInterface;

/** DB::build(), Mail::build() and their like take their settings from the caller, and not from the config. */
final class IsolatedBuilders
{
    public static function install(Application $app): void
    {
        // A package's own subclass stays.
        $replace = fn (string $service, string $class, callable $isolated) => $app->extend(
            $service,
            fn (object $made) => $made::class === $class ? $isolated() : $made,
        );

        $app->extend('db.factory', fn () => new class($app) extends ConnectionFactory
        {
            public function make(array $config, $name = null): Connection
            {
                return parent::make(IsolatedConfig::connection($config, (string) $name), $name);
            }
        });
        $app->extend('mail.manager', fn () => new class($app) extends MailManager
        {
            public function createSymfonyTransport(array $config): TransportInterface
            {
                return parent::createSymfonyTransport(['transport' => 'log']);
            }
        });
        $replace('filesystem', FilesystemManager::class, fn () => new class($app) extends FilesystemManager
        {
            public function build($config): Filesystem
            {
                $config = is_array($config) ? $config : ['driver' => 'local', 'root' => $config];

                return parent::build(IsolatedConfig::disk($config, md5((string) json_encode($config))));
            }
        });
        $replace('cache', CacheManager::class, fn () => new class($app) extends CacheManager
        {
            public function build(array $config): Repository
            {
                return parent::build(IsolatedConfig::store($config) + $config);
            }
        });
        $replace('log', LogManager::class, fn () => new class($app) extends LogManager
        {
            public function build(array $config): LoggerInterface
            {
                return parent::build(IsolatedConfig::channel());
            }
        });
        $app->afterResolving('redis', fn (RedisManager $redis) => $redis->extend(
            'none',
            fn () => throw new RuntimeException('A phone has no Redis, so the app cannot connect to one.'),
        ));
    }
}

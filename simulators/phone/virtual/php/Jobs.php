<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use Illuminate\Contracts\Console\Kernel;
use Illuminate\Database\Query\Builder;
use Illuminate\Foundation\Application;
use Illuminate\Queue\Events\JobExceptionOccurred;
use Illuminate\Queue\Events\JobFailed;
use Illuminate\Queue\Events\JobProcessing;
use Illuminate\Queue\Events\JobQueued;
use Illuminate\Queue\Events\Looping;
use Illuminate\Queue\Jobs\SyncJob;
use Illuminate\Queue\Queue;
use Illuminate\Support\Collection;

/** The phone's queue worker. Like NativePHP's, it works the default queue of the default connection, and no other. */
final class Jobs
{
    /** The key under which a queue connection keeps the driver that a phone does not have. */
    public const REPLACED_DRIVER = 'pushtap_replaced';

    private static bool $hasQueued = false;

    public static function watch(Application $app): void
    {
        $events = $app['events'];
        $app->resolving('queue', fn () => Queue::createPayloadUsing(fn () => ['pushtap' => Place::inApp()]));
        $events->listen(JobQueued::class, function (): void {
            self::$hasQueued = true;
        });
        register_shutdown_function(self::wakeWorker(...));

        $events->listen(JobProcessing::class, function (JobProcessing $started) use ($app): void {
            ['job' => $job, 'connectionName' => $connection] = get_object_vars($started);
            if ($driver = $app['config']["queue.connections.{$connection}.".self::REPLACED_DRIVER]) {
                self::tellUnworked($job->payload(), "was sent to the connection \"{$connection}\" ({$driver})");
            }
            if (getenv('PUSHTAP_TASK') === 'work' && ! $job instanceof SyncJob) {
                Work::begin("the job {$job->resolveName()}", $job->resolveName());
            }
        });
        $events->listen(Looping::class, function (): void {
            Work::$job = null;
        });
        $events->listen(function (JobExceptionOccurred|JobFailed $failure): void {
            // A job that runs at once throws to its caller, which may catch it.
            if (! $failure->job instanceof SyncJob || ! self::isRethrown($failure)) {
                Exceptions::tell($failure->exception, ['job' => $failure->job->resolveName()]);
            }
        });
    }

    /** Called at the end of a request, when a transaction that holds a new job has been committed. */
    public static function wakeWorker(): void
    {
        if (self::$hasQueued) {
            self::$hasQueued = false;
            Phone::ask('queued');
        }
    }

    /** @return array{dueIn: int|null, isEmpty: bool} `dueIn` is the seconds until the next delayed job. */
    public static function work(Application $app): array
    {
        try {
            $app->make(Kernel::class)->call('queue:work', ['--stop-when-empty' => true, '--sleep' => 0, '--memory' => 512]);
        } finally {
            Work::$job = null;
        }
        $default = $app['config']["queue.connections.{$app['config']['queue.default']}"];
        $dueTimes = [];
        foreach ($tables = self::tables($app) as $place => $table) {
            foreach ($table->clone()->whereNull('reserved_at')->get() as $row) {
                if ($place === self::placeOf($default) && $row->queue === ($default['queue'] ?? 'default')) {
                    $dueTimes[] = max(1, $row->available_at - time());
                } elseif (! isset(($payload = json_decode($row->payload, true))['pushtapIsTold'])) {
                    self::tellUnworked($payload, "waits on the queue \"{$row->queue}\"");
                    $table->clone()->where('id', $row->id)->update(['payload' => json_encode($payload + ['pushtapIsTold' => true])]);
                }
            }
        }

        return ['dueIn' => $dueTimes ? min($dueTimes) : null, 'isEmpty' => $tables->every(fn (Builder $table) => $table->doesntExist())];
    }

    /** Deletes the jobs that a test has left, so that none runs in the next test. */
    public static function drop(Application $app): void
    {
        foreach (self::tables($app) as $table) {
            foreach ($table->get() as $row) {
                $payload = json_decode($row->payload, true);
                if ($row->reserved_at === null && ! isset($payload['pushtapIsTold'])) {
                    Phone::warn("The job {$payload['displayName']} had not run when the test ended, and was dropped.");
                }
            }
            $table->delete();
        }
    }

    /** @return Collection<string, Builder> */
    private static function tables(Application $app): Collection
    {
        return collect($app['config']['queue.connections'])
            ->filter(fn (array $queue) => $queue['driver'] === 'database' && $app['db']->connection($queue['connection'] ?? null)->getSchemaBuilder()->hasTable($queue['table']))
            ->mapWithKeys(fn (array $queue) => [self::placeOf($queue) => $app['db']->connection($queue['connection'] ?? null)->table($queue['table'])]);
    }

    /** @param array<string, mixed> $queue */
    private static function placeOf(array $queue): string
    {
        return ($queue['connection'] ?? config('database.default')).'.'.($queue['table'] ?? '');
    }

    private static function isRethrown(JobExceptionOccurred|JobFailed $failure): bool
    {
        return $failure instanceof JobExceptionOccurred
            || in_array('handleException', array_column(debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS), 'function'), true);
    }

    /** @param array<string, mixed> $payload */
    private static function tellUnworked(array $payload, string $where): void
    {
        Phone::ask('exception', [
            'kind' => 'job',
            'class' => $payload['displayName'],
            'message' => "The job {$payload['displayName']} {$where}, which nobody works. A phone works only the default queue of its database connection.",
            ...$payload['pushtap'] ?? [],
        ]);
    }
}

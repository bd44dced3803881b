<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use Error;
use ErrorException;
use Illuminate\Foundation\Application;
use Illuminate\Foundation\Exceptions\Handler;
use Illuminate\Foundation\Http\Events\RequestHandled;
use Symfony\Component\ErrorHandler\Error\FatalError;
use Throwable;

/** Tells the phone of each exception that the app does not handle. It leaves Laravel's own handling as it is. */
final class Exceptions
{
    private const FATAL = E_ERROR | E_PARSE | E_CORE_ERROR | E_COMPILE_ERROR;

    /** @var list<Throwable> Those of the current request or task. */
    public static array $told = [];

    public static function watchProcess(): void
    {
        set_exception_handler(self::tell(...));
        register_shutdown_function(function (): void {
            ini_set('memory_limit', '-1');
            $error = error_get_last();
            if ($error === null || ! ($error['type'] & self::FATAL)) {
                Work::tellIfStopped();
            } elseif (! str_starts_with($error['message'], 'Allowed memory size')) {
                // The phone reads that one from PHP's log.
                self::tell(new ErrorException($error['message'], 0, $error['type'], $error['file'], $error['line']));
            }
        });
    }

    public static function watch(Application $app): void
    {
        $app->afterResolving(Handler::class, fn (Handler $handler) => $handler->reportable(function (Throwable $error): void {
            if (! $error instanceof FatalError && ! self::isReportedByApp()) {
                self::tell($error);
            }
        }));
        // This also sees the exceptions that Laravel does not report, such as a missing model.
        $app['events']->listen(RequestHandled::class, function (RequestHandled $handled): void {
            ['request' => $request, 'response' => $response] = get_object_vars($handled);
            $isEvent = $request->is('_native/api/events');
            // For a page, a 404 or a redirect to the login is an answer. For a listener or a handler it is not.
            $leastFailure = $isEvent ? 0 : ($request->hasHeader('X-Livewire') ? 400 : 500);
            if (isset($response->exception) && self::$told === [] && $response->getStatusCode() >= $leastFailure) {
                self::tell($response->exception);
            } elseif ($isEvent && self::$told === [] && $response->getStatusCode() >= 300) {
                $answer = trim("{$response->getStatusCode()} {$response->headers->get('Location')}");
                Phone::warn("No listener got {$request->input('event')}: global middleware answered /_native/api/events with {$answer}. Let that route pass.");
            }
        });
    }

    /** @param array<string, mixed> $fields What to say in place of the exception's own words. */
    public static function tell(Throwable $error, array $fields = []): void
    {
        while (str_ends_with($error::class, '\ViewException') && $error->getPrevious() !== null) {
            $error = $error->getPrevious();
        }
        if (in_array($error, self::$told, true)) {
            return;
        }
        self::$told[] = $error;
        $thrownAt = ['file' => $error->getFile(), 'line' => $error->getLine()];
        Phone::ask('exception', [
            'class' => $error::class,
            'message' => $error->getMessage(),
            'trace' => $error->getTraceAsString(),
            ...Place::inApp([$thrownAt, ...$error->getTrace()]) ?? $thrownAt,
            ...$error instanceof Error ? NativeEvent::explain($error) : [],
            ...$fields,
        ]);
    }

    /** Whether the app's own code caught the exception and passed it to report() or rescue(). */
    private static function isReportedByApp(): bool
    {
        foreach (debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS) as $frame) {
            $isHelper = ! isset($frame['class']) && preg_match('/^(report(_if|_unless)?|rescue)$/', $frame['function']);
            if ($isHelper && Place::isAppFile($frame['file'] ?? '')) {
                return true;
            }
        }

        return false;
    }
}

<?php

namespace Pushtap\Laravel\Facades;

use Illuminate\Foundation\Http\Middleware\PreventRequestForgery;
use Illuminate\Foundation\Http\Middleware\VerifyCsrfToken;
use Illuminate\Routing\Route;
use Illuminate\Support\Facades\Facade;
use Illuminate\Support\Facades\Route as Router;
use Pushtap\Laravel\Http\DeviceController;
use Pushtap\Laravel\Http\OpenedController;
use Pushtap\Laravel\Http\WebhookController;
use Pushtap\Laravel\PushtapClient;
use Pushtap\Laravel\Testing\PushtapFake;

/**
 * @method static \Pushtap\Laravel\Send|null send(mixed $to, \Pushtap\Laravel\PushtapMessage|array|null $message = null, ?string $idempotencyKey = null)
 * @method static \Pushtap\Laravel\Send|null each(iterable|\Illuminate\Contracts\Database\Query\Builder $recipients, \Closure|\Pushtap\Laravel\PushtapMessage|array $message = [], ?string $idempotencyKey = null)
 * @method static \Pushtap\Laravel\Send status(\Pushtap\Laravel\Send|string $send)
 * @method static \Pushtap\Laravel\Send cancel(\Pushtap\Laravel\Send|string $send, object|int|string|null $user = null)
 * @method static \Pushtap\Laravel\Send opened(\Pushtap\Laravel\Send|string $send, object|int|string|null $user = null, ?string $token = null)
 * @method static array user(object|int|string $user, ?int $limit = null, ?string $cursor = null)
 * @method static void forget(object|int|string $user)
 * @method static void bind(object|int|string $user, string $token, ?string $platform = null, ?string $locale = null, ?string $project = null)
 * @method static void unbind(object|int|string $token, object|int|string|null $from = null, ?string $project = null)
 * @method static array subscribe(string $topic, mixed $recipients, ?string $project = null)
 * @method static array unsubscribe(string $topic, mixed $recipients, ?string $project = null)
 * @method static \Pushtap\Laravel\Tap verifyTap(string $url)
 * @method static array call(string $method, string $path, ?array $body = null, ?string $idempotencyKey = null, bool $retry = true)
 * @method static void assertSentTo(mixed $to, ?\Closure $callback = null)
 * @method static void assertNotSentTo(mixed $to, ?\Closure $callback = null)
 * @method static void assertEventSent(object|string $event, \Closure|array|null $payload = null)
 * @method static void assertNothingSent()
 * @method static void assertBound(object|int|string $user, string $token)
 * @method static void assertForgotten(object|int|string $user)
 * @method static void assertCancelled(\Pushtap\Laravel\Send|string $send, object|int|string|null $user = null)
 * @method static void assertOpened(\Pushtap\Laravel\Send|string $send, object|int|string $user)
 * @method static array sent()
 *
 * @see PushtapClient
 * @see PushtapFake
 */
class Pushtap extends Facade
{
    /** Records calls in place of making them. */
    public static function fake(): PushtapFake
    {
        static::swap($fake = new PushtapFake);

        return $fake;
    }

    /** The route at which a signed-in phone registers its token with POST, and signs it out with DELETE. */
    public static function deviceRoute(string $uri = 'pushtap/devices', ?string $project = null): Route
    {
        return Router::match(['POST', 'DELETE'], $uri, '\\'.DeviceController::class)->defaults('pushtapProject', $project);
    }

    /** The route at which a signed-in phone reports that a tracked message was opened. */
    public static function openedRoute(string $uri = 'pushtap/opened'): Route
    {
        return Router::post($uri, '\\'.OpenedController::class);
    }

    /** The route that receives webhooks. Their signature takes the place of a CSRF token. */
    public static function webhookRoute(string $uri = 'pushtap/webhook'): Route
    {
        return Router::post($uri, '\\'.WebhookController::class)
            ->withoutMiddleware([VerifyCsrfToken::class, PreventRequestForgery::class]);
    }

    protected static function getFacadeAccessor(): string
    {
        return PushtapClient::class;
    }
}

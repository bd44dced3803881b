<?php

namespace Pushtap\Laravel\Testing;

use Closure;
use Illuminate\Support\Arr;
use Illuminate\Support\Str;
use InvalidArgumentException;
use PHPUnit\Framework\Assert;
use Pushtap\Laravel\Address;
use Pushtap\Laravel\EventFields;
use Pushtap\Laravel\PushtapClient;

/** Records sends and bindings, and calls no server. */
class PushtapFake extends PushtapClient
{
    /** @var list<array<string, mixed>> */
    private array $requests = [];

    /** @var list<array{recipients: list<string>, message: array<string, mixed>}> One for each send, or each entry of `each`. */
    private array $messages = [];

    /** @var array<string, string|null> The user of each token. */
    private array $devices = [];

    private ?object $notifiable = null;

    /**
     * Lets assertSentTo($model) find the next send, even if the model routes it to tokens.
     *
     * @internal
     */
    public function notifying(object $notifiable): void
    {
        $this->notifiable = $notifiable;
    }

    public function call(string $method, string $path, ?array $body = null, ?string $idempotencyKey = null, bool $retry = true): array
    {
        [, , $resource, $id] = array_map(rawurldecode(...), explode('/', Str::before($path, '?'))) + ['', '', '', ''];

        return match ("{$method} {$resource}") {
            'POST sends' => $id === '' ? $this->record($body ?? []) : compact('id'),
            'GET sends' => ['id' => $id, 'state' => 'done'],
            'DELETE sends' => ['id' => $id, 'state' => 'cancelled'],
            'GET devices' => ['user' => $this->devices[$id] ?? null],
            'PUT devices' => ['user' => $this->devices[$id] = $body['user'] ?? null],
            'DELETE devices' => $this->unbindDevice($id, $path),
            default => [],
        };
    }

    /** @return list<array<string, mixed>> The send requests, as the API would have got them. */
    public function sent(): array
    {
        return $this->requests;
    }

    /** @param  (Closure(array<string, mixed>): bool)|null  $callback  Gets the message's fields. */
    public function assertSentTo(mixed $to, ?Closure $callback = null): void
    {
        foreach (self::expected($to) as $recipient) {
            Assert::assertTrue($this->reached($recipient, $callback), "No such message was sent to {$recipient}. {$this->summary()}");
        }
    }

    /** @param  (Closure(array<string, mixed>): bool)|null  $callback */
    public function assertNotSentTo(mixed $to, ?Closure $callback = null): void
    {
        foreach (self::expected($to) as $recipient) {
            Assert::assertFalse($this->reached($recipient, $callback), "A message was sent to {$recipient}. {$this->summary()}");
        }
    }

    /** @param  (Closure(array<string, mixed>): bool)|array<string, mixed>|null  $payload  The whole payload, or a test of it. */
    public function assertEventSent(object|string $event, Closure|array|null $payload = null): void
    {
        $expected = EventFields::of($event, is_array($payload) ? $payload : []);
        $fits = match (true) {
            $payload instanceof Closure => $payload,
            $payload === null && is_string($event) => fn (): bool => true,
            default => fn (array $sent): bool => $sent === self::decoded($expected['payload']),
        };
        $isSent = fn (array $message): bool => ltrim($message['event'] ?? '', '\\') === $expected['event']
            && $fits(self::decoded($message['payload'] ?? []));

        Assert::assertNotEmpty(
            array_filter(array_column($this->messages, 'message'), $isSent),
            "No such {$expected['event']} was sent. {$this->summary()}",
        );
    }

    public function assertNothingSent(): void
    {
        Assert::assertEmpty($this->requests, $this->summary());
    }

    public function assertBound(object|int|string $user, string $token): void
    {
        Assert::assertSame(Address::userId($user), $this->devices[$token] ?? null, "The device {$token} is not this user's.");
    }

    /**
     * @param  array<string, mixed>  $request
     * @return array<string, mixed>
     */
    private function record(array $request): array
    {
        $this->requests[] = $request;
        $model = $this->notifiable && method_exists($this->notifiable, 'getKey') ? $this->notifiable->getKey() : null;
        $notified = filled($model) ? self::expected($this->notifiable) : [];
        $this->notifiable = null;

        $shared = Arr::except($request, 'to');
        foreach ($request['to']['each'] ?? [$request['to']] as $entry) {
            $own = isset($request['to']['each']) ? Arr::except($entry, ['token', 'fid', 'user']) : [];
            $recipients = [...$notified, ...self::recipientsOf(array_diff_key($entry, $own))];
            $this->messages[] = ['recipients' => $recipients, 'message' => array_replace_recursive($shared, $own)];
        }

        return ['id' => (string) Str::uuid()];
    }

    /** @return array{unbound: bool} */
    private function unbindDevice(string $token, string $path): array
    {
        parse_str((string) parse_url($path, PHP_URL_QUERY), $query);
        $owner = $this->devices[$token] ?? null;
        $unbound = $owner !== null && ($query['user'] ?? $owner) === $owner;
        $this->devices[$token] = $unbound ? null : $owner;

        return compact('unbound');
    }

    private function reached(string $recipient, ?Closure $callback): bool
    {
        foreach ($this->messages as ['recipients' => $recipients, 'message' => $message]) {
            if (in_array($recipient, $recipients, true) && (! $callback || $callback($message))) {
                return true;
            }
        }

        return false;
    }

    private function summary(): string
    {
        return 'Sent: '.Str::limit(json_encode($this->requests, JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE), 2000);
    }

    /** @return list<string> */
    private static function expected(mixed $to): array
    {
        return self::recipientsOf(Address::of($to) ?? throw new InvalidArgumentException('The assertion names no recipient.'));
    }

    /**
     * @param  array<string, mixed>  $address
     * @return list<string> Such as "user 42" and "topic news".
     */
    private static function recipientsOf(array $address): array
    {
        $kind = rtrim((string) array_key_first($address), 's');

        return array_map(fn (mixed $one): string => $kind === 'all' ? 'all' : "{$kind} {$one}", Arr::wrap(reset($address)));
    }

    /**
     * The payload as the phone reads it, with its keys in one order.
     *
     * @return array<string, mixed>
     */
    private static function decoded(mixed $payload): array
    {
        $arguments = json_decode(is_string($payload) ? $payload : json_encode($payload), true);
        ksort($arguments);

        return $arguments;
    }
}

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
use Pushtap\Laravel\Send;

/** Records sends and bindings, and calls no server. */
class PushtapFake extends PushtapClient
{
    /** @var list<array<string, mixed>> */
    private array $requests = [];

    /** @var list<array{id: string, recipients: list<string>, message: array<string, mixed>}> One for each send, or each entry of `each`. */
    private array $messages = [];

    /** @var array<string, string|null> The user of each token. */
    private array $devices = [];

    /** @var list<string> What else was done, such as "forget user 42". */
    private array $actions = [];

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
        [, , $resource, $id, $action] = array_map(rawurldecode(...), explode('/', Str::before($path, '?'))) + ['', '', '', '', ''];
        parse_str((string) parse_url($path, PHP_URL_QUERY), $query);

        return match ("{$method} {$resource}") {
            'POST sends' => match ($action) {
                'opened' => $this->note("open {$id}", $body['user'] ?? $this->devices[$body['token'] ?? ''] ?? null) + compact('id'),
                default => $id === '' ? $this->record($body ?? []) : compact('id'),
            },
            'GET sends' => ['id' => $id, 'state' => 'done'],
            'DELETE sends' => $this->note("cancel {$id}", $query['user'] ?? null) + ['id' => $id, 'state' => isset($query['user']) ? 'scheduled' : 'cancelled'],
            'GET devices' => ['user' => $this->devices[$id] ?? null],
            'PUT devices' => ['user' => $this->devices[$id] = $body['user'] ?? null],
            'DELETE devices' => $this->unbindDevice($id, $query['user'] ?? null),
            'GET users' => $this->recordOf($id),
            'DELETE users' => $this->forgetUser($id),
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

    public function assertForgotten(object|int|string $user): void
    {
        $this->assertDone('forget', $user);
    }

    /** Without `$user`, the send must have been cancelled for everyone. */
    public function assertCancelled(Send|string $send, object|int|string|null $user = null): void
    {
        $this->assertDone('cancel '.($send->id ?? $send), $user);
    }

    public function assertOpened(Send|string $send, object|int|string $user): void
    {
        $this->assertDone('open '.($send->id ?? $send), $user);
    }

    private function assertDone(string $action, object|int|string|null $user): void
    {
        $expected = $user === null ? $action : "{$action} for user ".Address::userId($user);
        Assert::assertContains($expected, $this->actions, 'Done: '.json_encode($this->actions));
    }

    /** @return array{} */
    private function note(string $action, ?string $user): array
    {
        $this->actions[] = $user === null ? $action : "{$action} for user {$user}";

        return [];
    }

    /** @return array{} */
    private function forgetUser(string $user): array
    {
        $this->devices = array_diff($this->devices, [$user]);

        return $this->note('forget', $user);
    }

    /** @return array<string, mixed> The user's bound devices, and the sends that name the user. */
    private function recordOf(string $user): array
    {
        $devices = array_map(
            fn (int|string $token): array => ['token' => (string) $token, 'user' => $user, 'project' => 'default'],
            array_keys($this->devices, $user, true),
        );
        $sends = [];
        foreach (array_reverse($this->messages) as ['id' => $id, 'recipients' => $recipients, 'message' => $message]) {
            if (in_array("user {$user}", $recipients, true)) {
                $sends[] = ['id' => $id, 'title' => $message['title'] ?? null, 'outcome' => $devices ? 'accepted' : 'no_device'];
            }
        }

        return ['id' => $user, 'devices' => $devices, 'removedDevices' => [], 'topics' => [], 'sends' => $sends, 'next' => null];
    }

    /**
     * @param  array<string, mixed>  $request
     * @return array<string, mixed>
     */
    private function record(array $request): array
    {
        $id = (string) Str::uuid();
        $this->requests[] = $request;
        $model = $this->notifiable && method_exists($this->notifiable, 'getKey') ? $this->notifiable->getKey() : null;
        $notified = filled($model) ? self::expected($this->notifiable) : [];
        $this->notifiable = null;

        $shared = Arr::except($request, 'to');
        foreach ($request['to']['each'] ?? [$request['to']] as $entry) {
            $own = isset($request['to']['each']) ? Arr::except($entry, ['token', 'fid', 'user']) : [];
            $recipients = [...$notified, ...self::recipientsOf(array_diff_key($entry, $own))];
            $this->messages[] = ['id' => $id, 'recipients' => $recipients, 'message' => array_replace_recursive($shared, $own)];
        }

        return compact('id');
    }

    /** @return array{unbound: bool} */
    private function unbindDevice(string $token, ?string $from): array
    {
        $owner = $this->devices[$token] ?? null;
        $unbound = $owner !== null && ($from ?? $owner) === $owner;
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

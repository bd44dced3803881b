<?php

namespace Pushtap\Laravel;

use Closure;
use Illuminate\Contracts\Database\Query\Builder;
use Illuminate\Support\Arr;
use Illuminate\Support\Facades\Log;
use Illuminate\Support\Str;
use InvalidArgumentException;

/** What the Pushtap facade calls. A recipient is a model, a user id, a token, a list of those, or an address array. */
class PushtapClient
{
    /** What an entry of `each` may set. Every other field is shared by the whole send. */
    private const OWN_FIELDS = ['title', 'body', 'url', 'badge', 'data', 'payload', 'locale'];

    /**
     * Queues a message, and returns null if there is nobody to send to. A whole request may be the only argument.
     *
     * @param  PushtapMessage|array<string, mixed>|null  $message
     */
    public function send(mixed $to, PushtapMessage|array|null $message = null, ?string $idempotencyKey = null): ?Send
    {
        if ($message === null) {
            if (! is_array($to) || ! array_key_exists('to', $to)) {
                throw new InvalidArgumentException("Pass the recipient and the message, or one array with a 'to' key.");
            }
            [$to, $message] = [$to['to'], Arr::except($to, 'to')];
        }

        return $this->queue(Address::of($to), self::fieldsOf($message), $idempotencyKey);
    }

    /**
     * Queues one send in which each recipient has its own text or payload.
     *
     * @param  iterable<mixed>|Builder  $recipients  Models or tokens, an Eloquent query, or entries such as ['user' => $user, 'title' => 'Hi'].
     * @param  Closure|PushtapMessage|array<string, mixed>  $message  The shared fields, or a function from a recipient to its message or null.
     */
    public function each(iterable|Builder $recipients, Closure|PushtapMessage|array $message = [], ?string $idempotencyKey = null): ?Send
    {
        [$entries, $shared] = [[], null];
        foreach (Address::rowsOf($recipients) as $recipient) {
            $own = is_array($recipient) ? Arr::except($recipient, ['token', 'fid', 'user']) : [];
            $address = Address::of(is_array($recipient) ? array_diff_key($recipient, $own) : $recipient);
            if ($address === null) {
                if (is_array($recipient) && $own === $recipient) {
                    throw new InvalidArgumentException("Each entry needs a 'user', a 'token' or a 'fid'.");
                }

                continue;
            }
            if ($message instanceof Closure) {
                $personal = $message($recipient);
                if ($personal === null) {
                    continue;
                }
                $fields = self::fieldsOf($personal);
                $own = Arr::only($fields, self::OWN_FIELDS);
                $shared ??= array_diff_key($fields, $own);
                if ($shared != array_diff_key($fields, $own)) {
                    throw new InvalidArgumentException('The messages of one send may differ only in '.implode(', ', self::OWN_FIELDS).'.');
                }
            }
            $entries[] = $address + $own;
        }
        if ($entries === []) {
            return null;
        }
        $withText = Arr::first($entries, fn (array $entry): bool => Arr::hasAny($entry, ['title', 'body']));
        $shared ??= self::fieldsOf($message, hasText: $withText !== null);

        return $this->queue(['each' => $entries], $shared, $idempotencyKey);
    }

    public function status(Send|string $send): Send
    {
        return Send::fromArray($this->call('GET', self::pathOf($send)));
    }

    /** Cancels what has not been sent yet. With `$user`, the send goes on for everyone else. */
    public function cancel(Send|string $send, object|int|string|null $user = null): Send
    {
        // A user who was not found must not cancel the send for everyone.
        if (func_num_args() > 1 && $user === null) {
            throw new InvalidArgumentException('The user is null. To cancel the send for everyone, leave the user out.');
        }
        $query = $user === null ? '' : self::queryOf(['user' => Address::userId($user)]);

        return Send::fromArray($this->call('DELETE', self::pathOf($send).$query));
    }

    /** Counts that a user, or the device with `token:`, opened a send. Each counts once. */
    public function opened(Send|string $send, object|int|string|null $user = null, ?string $token = null): Send
    {
        $by = $user === null ? compact('token') : ['user' => Address::userId($user)];

        return Send::fromArray($this->call('POST', self::pathOf($send).'/opened', $by));
    }

    /** @return array<string, mixed> The user's devices, removed devices, topics and sends, in every project. */
    public function user(object|int|string $user, ?int $limit = null, ?string $cursor = null): array
    {
        return $this->call('GET', self::userPath($user).self::queryOf(compact('limit', 'cursor')));
    }

    /** Removes the user's devices, topics, waiting messages and personal text, in every project. */
    public function forget(object|int|string $user): void
    {
        $this->call('DELETE', self::userPath($user));
    }

    /** Registers the device if it is new, and makes it this user's. */
    public function bind(object|int|string $user, string $token, ?string $platform = null, ?string $locale = null, ?string $project = null): void
    {
        $binding = ['user' => Address::userId($user)] + array_filter(compact('platform', 'locale'));
        $this->call('PUT', self::devicePath($token).self::queryOf(compact('project')), $binding);
    }

    /**
     * Takes the device from its user, as at sign-out. With `$from`, another user's device is left alone.
     * A model or a user's id in place of the token signs that user out of every device.
     */
    public function unbind(object|int|string $token, object|int|string|null $from = null, ?string $project = null): void
    {
        if (Address::isToken($token)) {
            $user = $from === null ? null : Address::userId($from);
            $this->call('DELETE', self::devicePath((string) $token).'/user'.self::queryOf(compact('user', 'project')));

            return;
        }
        if ($from !== null) {
            throw new InvalidArgumentException('Pass the token first: unbind($token, $user). unbind($user) signs the user out of every device.');
        }
        $owner = Address::userId($token);
        foreach ($this->user($owner, limit: 1)['devices'] ?? [] as $device) {
            $this->unbind($device['token'], $owner, $project ?? $device['project']);
        }
    }

    /** @return list<array{token: string, outcome: string, code?: string, message?: string}> */
    public function subscribe(string $topic, mixed $recipients, ?string $project = null): array
    {
        return $this->changeSubscription('subscribe', $topic, $recipients, $project);
    }

    /** @return list<array{token: string, outcome: string, code?: string, message?: string}> */
    public function unsubscribe(string $topic, mixed $recipients, ?string $project = null): array
    {
        return $this->changeSubscription('unsubscribe', $topic, $recipients, $project);
    }

    /** Checks the link from a tap of an NTAG 424 tag. A link is good once, so this call is never repeated. */
    public function verifyTap(string $url): Tap
    {
        $tap = $this->call('POST', '/v1/taps/verify', compact('url'), retry: false);

        return isset($tap['uid'], $tap['counter'])
            ? Tap::fromArray($tap)
            : throw new PushtapException('BAD_RESPONSE', 'The answer names no tag. Check PUSHTAP_URL.', 200);
    }

    /**
     * Calls any route of the API.
     *
     * @param  array<string, mixed>|null  $body
     * @return array<string, mixed>
     */
    public function call(string $method, string $path, ?array $body = null, ?string $idempotencyKey = null, bool $retry = true): array
    {
        return HttpApi::call($method, $path, $body, $idempotencyKey, $retry);
    }

    /**
     * @param  array<string, mixed>|null  $to
     * @param  array<string, mixed>  $fields
     */
    protected function queue(?array $to, array $fields, ?string $idempotencyKey): ?Send
    {
        if ($to === null) {
            return null;
        }
        $send = Send::fromArray($this->call('POST', '/v1/sends', compact('to') + $fields, $idempotencyKey ?: (string) Str::uuid()));
        foreach ($send->warnings as $warning) {
            Log::warning("pushtap: {$warning}", ['send' => $send->id]);
        }

        return $send;
    }

    /** @return list<array{token: string, outcome: string, code?: string, message?: string}> */
    private function changeSubscription(string $change, string $topic, mixed $recipients, ?string $project): array
    {
        $to = Address::of($recipients);
        if ($to === null) {
            return [];
        }
        $path = '/v1/topics/'.self::segment('topic', $topic)."/{$change}".self::queryOf(compact('project'));
        $results = $this->call('POST', $path, isset($to['token']) ? ['tokens' => [$to['token']]] : $to)['results'] ?? [];
        $refused = array_values(array_filter($results, fn (array $result): bool => $result['outcome'] !== 'accepted'));
        if ($refused !== []) {
            Log::warning("pushtap: could not {$change} ".count($refused).' of '.count($results).' devices.', compact('topic') + Arr::only($refused[0], ['code', 'message']));
        }

        return $results;
    }

    /**
     * @param  PushtapMessage|array<string, mixed>  $message
     * @return array<string, mixed>
     */
    private static function fieldsOf(PushtapMessage|array $message, bool $hasText = false): array
    {
        // An array has no sound unless it names one.
        $fields = (is_array($message) ? PushtapMessage::create($message + ['sound' => null]) : $message)->toArray($hasText);
        if (isset($fields['to'])) {
            throw new InvalidArgumentException("The message has a 'to', and the recipient is named already. Keep one.");
        }

        return is_object($fields['event'] ?? null) ? EventFields::of($fields['event'], $fields['payload'] ?? []) + $fields : $fields;
    }

    private static function pathOf(Send|string $send): string
    {
        return '/v1/sends/'.self::segment("send's id", is_string($send) ? $send : $send->id);
    }

    private static function userPath(object|int|string $user): string
    {
        return '/v1/users/'.self::segment("user's id", Address::userId($user));
    }

    private static function devicePath(string $token): string
    {
        return '/v1/devices/'.self::segment('token', $token);
    }

    /** An empty part of a path, or one of dots, would lead to another route. */
    private static function segment(string $name, string $value): string
    {
        return trim($value, '.') === ''
            ? throw new PushtapException('INVALID_REQUEST', "The {$name} cannot be \"{$value}\".", 400)
            : rawurlencode($value);
    }

    /** @param  array<string, int|string|null>  $fields  Those that are null are left out. */
    private static function queryOf(array $fields): string
    {
        return rtrim('?'.Arr::query($fields), '?');
    }
}

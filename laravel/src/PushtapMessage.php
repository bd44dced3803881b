<?php

namespace Pushtap\Laravel;

use BadMethodCallException;
use DateInterval;
use DateTimeImmutable;
use DateTimeInterface;
use Illuminate\Contracts\Support\Arrayable;
use Illuminate\Support\Traits\Conditionable;

/**
 * The fields of a send request, without its recipients. Passing null leaves a field unset.
 *
 * @method static static event(object|string $event, array<string, mixed> $payload = []) Fires this event on the phone.
 *
 * @implements Arrayable<string, mixed>
 */
class PushtapMessage implements Arrayable
{
    use Conditionable;

    /** @var array<string, mixed> */
    protected array $fields = [];

    /** @param  array<string, mixed>  $fields */
    final public function __construct(array $fields = [])
    {
        foreach ($fields as $field => $value) {
            $this->set($field, $value);
        }
    }

    /** @param  array<string, mixed>  $fields */
    public static function create(array $fields = []): static
    {
        return new static($fields);
    }

    /**
     * A plain static event() would lose the earlier fields when it is called in the middle of a chain.
     *
     * @param  array<mixed>  $arguments
     */
    public static function __callStatic(string $method, array $arguments): static
    {
        return static::create()->__call($method, $arguments);
    }

    /** @param  array<mixed>  $arguments */
    public function __call(string $method, array $arguments): static
    {
        if ($method !== 'event') {
            throw new BadMethodCallException('Call to undefined method '.static::class."::{$method}()");
        }
        $this->fields = EventFields::of(...$arguments) + $this->fields;

        return $this;
    }

    public function title(?string $title): static
    {
        return $this->set('title', $title);
    }

    public function subtitle(?string $subtitle): static
    {
        return $this->set('subtitle', $subtitle);
    }

    public function body(?string $body): static
    {
        return $this->set('body', $body);
    }

    /** @param  array<string, array{title?: string, subtitle?: string, body?: string}>  $byLocale */
    public function translations(array $byLocale): static
    {
        return $this->merge('translations', $byLocale);
    }

    /** The route that a tap opens. */
    public function url(?string $route): static
    {
        return $this->set('url', $route);
    }

    /** Adds `pushtap_send=ID` to the link, so that the app can report an open. */
    public function track(bool $track = true): static
    {
        return $this->set('track', $track);
    }

    public function image(?string $url): static
    {
        return $this->set('image', $url);
    }

    public function icon(?string $drawable): static
    {
        return $this->set('icon', $drawable);
    }

    public function color(?string $hex): static
    {
        return $this->set('color', $hex);
    }

    public function badge(?int $count): static
    {
        return $this->set('badge', $count);
    }

    /** A notification has the default sound until this names another, or null for none. */
    public function sound(?string $name): static
    {
        return $this->set('sound', $name);
    }

    /** The Android notification channel. */
    public function channel(?string $id): static
    {
        return $this->set('channel', $id);
    }

    /** @param  array<string, mixed>  $data */
    public function data(array $data): static
    {
        return $this->merge('data', $data);
    }

    /** @param  array<string, mixed>  $arguments */
    public function payload(array $arguments): static
    {
        return $this->merge('payload', $arguments);
    }

    public function dataOnly(bool $dataOnly = true): static
    {
        return $this->set('dataOnly', $dataOnly);
    }

    /** @param  'high'|'normal'|null  $priority */
    public function priority(?string $priority): static
    {
        return $this->set('priority', $priority);
    }

    public function collapseKey(?string $key): static
    {
        return $this->set('collapseKey', $key);
    }

    public function at(DateTimeInterface|string|int|null $time): static
    {
        return $this->set('at', $time);
    }

    public function delay(DateTimeInterface|DateInterval|string|int|null $delay): static
    {
        return $delay instanceof DateTimeInterface ? $this->at($delay) : $this->set('delay', $delay);
    }

    public function ttl(DateInterval|string|int|null $duration): static
    {
        return $this->set('ttl', $duration);
    }

    public function expiresAt(DateTimeInterface|string|int|null $time): static
    {
        return $this->set('expiresAt', $time);
    }

    /** @param  'android'|'ios'|null  $platform  Only the users' devices of this platform get the message. */
    public function platform(?string $platform): static
    {
        return $this->set('platform', $platform);
    }

    public function project(?string $name): static
    {
        return $this->set('project', $name);
    }

    public function dryRun(bool $dryRun = true): static
    {
        return $this->set('dryRun', $dryRun);
    }

    /** @param  array<string, mixed>  $config  FCM's AndroidConfig. */
    public function android(array $config): static
    {
        return $this->merge('android', $config);
    }

    /** @param  array<string, mixed>  $config  FCM's ApnsConfig. */
    public function apns(array $config): static
    {
        return $this->merge('apns', $config);
    }

    /** @param  array<string, mixed>  $config  FCM's WebpushConfig. */
    public function webpush(array $config): static
    {
        return $this->merge('webpush', $config);
    }

    /** @param  array<string, mixed>  $options  FCM's FcmOptions. */
    public function fcmOptions(array $options): static
    {
        return $this->merge('fcmOptions', $options);
    }

    /**
     * @param  bool  $hasText  Whether a title or body comes from elsewhere, as from the entries of `each`.
     * @return array<string, mixed>
     */
    public function toArray(bool $hasText = false): array
    {
        $has = fn (string $field): bool => filled($this->fields[$field] ?? null);
        $isShown = ($hasText || $has('title') || $has('body') || $has('translations')) && empty($this->fields['dataOnly']);

        return array_filter($this->fields + ['sound' => $isShown ? 'default' : null], fn (mixed $value): bool => $value !== null);
    }

    protected function set(string $field, mixed $value): static
    {
        $this->fields[$field] = match (true) {
            $value instanceof DateTimeInterface => $value->format(DATE_RFC3339),
            $value instanceof DateInterval => (new DateTimeImmutable('@0'))->add($value)->getTimestamp(),
            default => $value,
        };

        return $this;
    }

    /** @param  array<string, mixed>  $values */
    protected function merge(string $field, array $values): static
    {
        return $this->set($field, array_replace($this->fields[$field] ?? [], $values));
    }
}

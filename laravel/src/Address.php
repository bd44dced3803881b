<?php

namespace Pushtap\Laravel;

use Illuminate\Auth\GenericUser;
use Illuminate\Contracts\Database\Query\Builder;
use Illuminate\Database\Eloquent\Model;
use Illuminate\Support\Arr;
use Illuminate\Support\Facades\Config;
use InvalidArgumentException;
use Stringable;

/**
 * Turns what a Laravel program calls a recipient into the `to` of a send request.
 *
 * @internal
 */
final class Address
{
    /** @return array<string, mixed>|null Null if there is nobody to send to. */
    public static function of(mixed $to): ?array
    {
        $to = self::rowsOf($to);
        if (! is_iterable($to)) {
            return blank($to) || $to === false ? null : self::ofOne($to);
        }
        $items = self::listed($to, keepKeys: true);
        // The keys of pluck('token', 'id') are numbers or UUIDs. Those of an address are words.
        $isAddress = preg_match('/^[a-z_]+$/i', (string) array_key_first($items));

        return $isAddress ? self::ofFields($items) : self::ofList($items);
    }

    /** Runs an Eloquent query or relation, and returns its models one at a time. Anything else stays as it is. */
    public static function rowsOf(mixed $to): mixed
    {
        if ($to instanceof \Illuminate\Database\Query\Builder) {
            throw new InvalidArgumentException(
                "A table's rows do not say whose they are. Pass an Eloquent query, or ['users' => \$query->pluck('id')], or \$query->pluck('token')."
            );
        }

        return $to instanceof Builder ? $to->cursor() : $to;
    }

    public static function isToken(mixed $to): bool
    {
        // A model is Stringable too.
        return is_string($to) || ($to instanceof Stringable && ! method_exists($to, 'getKey'));
    }

    /** The auth user model keeps its bare key. Any other model gets its morph class in front. */
    public static function userId(object|int|string $user): string
    {
        if (! is_object($user)) {
            return (string) $user;
        }
        if ($user instanceof GenericUser) {
            return (string) $user->getAuthIdentifier();
        }
        $key = method_exists($user, 'getKey') ? $user->getKey() : null;
        if (blank($key)) {
            throw new InvalidArgumentException(
                'This '.$user::class.' has no key, so pushtap cannot find its devices. Save the model first, or name a token.'
            );
        }

        return match (true) {
            ! $user instanceof Model => $user::class.":{$key}",
            self::isAuthUser($user) => (string) $key,
            default => "{$user->getMorphClass()}:{$key}",
        };
    }

    /** The default guard is of no use here, because the `auth:admin` middleware changes it for a request. */
    private static function isAuthUser(Model $model): bool
    {
        $class = Config::get('pushtap.user_model') ?? Config::get('auth.providers.users.model');
        if (! is_string($class) || ! $model instanceof $class) {
            return false;
        }
        // A subclass is the same user only if it reads the same table.
        $place = fn (Model $one): array => [$one->getTable(), $one->getConnectionName()];

        return $place(new ($model::class)) === $place(new $class);
    }

    /** @return array{token: string}|array{user: string} */
    private static function ofOne(mixed $to): array
    {
        return match (true) {
            self::isToken($to) => ['token' => (string) $to],
            is_int($to) || is_object($to) => ['user' => self::userId($to)],
            default => throw new InvalidArgumentException('A '.get_debug_type($to).' is not a token, a model or a user id.'),
        };
    }

    /**
     * @param  array<mixed>  $items
     * @return array<string, list<string>>|null
     */
    private static function ofList(array $items): ?array
    {
        $addresses = array_map(self::ofOne(...), array_filter($items, filled(...)));
        $lists = array_filter(['tokens' => array_column($addresses, 'token'), 'users' => array_column($addresses, 'user')]);
        if (count($lists) > 1) {
            throw new InvalidArgumentException('A list of recipients holds either tokens or users. Use Pushtap::each() for both.');
        }

        return $lists ?: null;
    }

    /**
     * @param  array<string, mixed>  $fields
     * @return array<string, mixed>|null
     */
    private static function ofFields(array $fields): ?array
    {
        $filled = fn (array $values): array => array_filter($values, filled(...));
        $fields = $filled(array_map(
            fn (mixed $value): mixed => is_iterable($value) ? array_values($filled(self::listed($value))) : $value,
            array_map(self::rowsOf(...), $fields),
        ));
        if (isset($fields['user'])) {
            $fields['user'] = self::userId($fields['user']);
        }
        if (isset($fields['users'])) {
            $fields['users'] = array_map(self::userId(...), Arr::wrap($fields['users']));
        }

        return $fields ?: null;
    }

    /**
     * A generator may repeat a key, so only words are kept as keys.
     *
     * @param  iterable<mixed>  $items
     * @return array<mixed>
     */
    private static function listed(iterable $items, bool $keepKeys = false): array
    {
        $list = [];
        foreach ($items as $key => $item) {
            $keepKeys && is_string($key) ? $list[$key] = $item : $list[] = $item;
        }

        return $list;
    }
}

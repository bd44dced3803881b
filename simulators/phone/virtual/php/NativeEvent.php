<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use ArgumentCountError;
use Error;
use ReflectionClass;
use ReflectionParameter;

/** The event that the phone is handing to the app. Its payload's keys become the constructor's named arguments. */
final class NativeEvent
{
    private static string $class = '';

    /** @var list<int|string> */
    private static array $keys = [];

    public static function arrives(mixed $class, mixed $payload): void
    {
        self::$class = is_string($class) ? ltrim($class, '\\') : '';
        self::$keys = is_array($payload) ? array_keys($payload) : [];
    }

    /** Names such as "file:chosen" are for the page alone. */
    public static function warnIfMissing(): void
    {
        if (str_contains(self::$class, '\\') && ! class_exists(self::$class)) {
            Phone::warn('The event class '.self::$class.' does not exist, so no listener in PHP got it.');
        }
    }

    /**
     * PHP blames a payload that does not fit on the code that calls the constructor, which is not the user's.
     *
     * @return array{message?: string, file?: string, line?: int}
     */
    public static function explain(Error $error): array
    {
        if (! class_exists(self::$class, false)) {
            return [];
        }
        $event = new ReflectionClass(self::$class);
        $constructor = $event->getConstructor();
        $parameters = $constructor?->getParameters() ?? [];
        $takes = $parameters ? implode(', ', array_map(fn (ReflectionParameter $each) => "\${$each->name}", $parameters)) : 'nothing';
        $problem = null;
        if (preg_match('/^Unknown named parameter \$(.*)/', $error->getMessage(), $key) && in_array($key[1], self::$keys, true)) {
            $problem = "does not take the payload's key \"{$key[1]}\"";
        } elseif (! str_contains($error->getMessage(), "{$constructor?->class}::__construct()")) {
            return [];
        } elseif ($error instanceof ArgumentCountError) {
            $missing = array_filter($parameters, fn (ReflectionParameter $each) => ! $each->isOptional() && ! in_array($each->name, self::$keys, true));
            $problem = $missing ? 'needs the key "'.reset($missing)->name.'", which the payload lacks' : null;
        }
        if ($problem === null) {
            return ['message' => preg_replace('/, called in .+ on line \d+$/', '', $error->getMessage())];
        }
        $declared = $constructor ?? $event;

        return [
            'message' => "{$event->name} {$problem}. Its constructor takes {$takes}.",
            'file' => (string) $declared->getFileName(),
            'line' => (int) $declared->getStartLine(),
        ];
    }
}

<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use Closure;
use Illuminate\Events\Dispatcher;
use Illuminate\Support\Str;

/** Tells the phone of each of the app's events, once its listeners have run or one has stopped it with `false`. */
final class WatchedEvents extends Dispatcher
{
    public static function from(Dispatcher $events): self
    {
        $watched = new self;
        foreach (get_object_vars($events) as $name => $value) {
            $watched->{$name} = $value;
        }

        return $watched;
    }

    /** @return list<Closure> */
    public function getListeners($eventName): array
    {
        $listeners = parent::getListeners($eventName);
        if (Str::startsWith($eventName, ['Illuminate\\', 'Laravel\\', 'Livewire\\']) || ! class_exists($eventName, false)) {
            return $listeners;
        }
        $watched = fn (Closure $listener) => function (string $name, array $arguments) use ($listener): mixed {
            Work::$listeners[] = $name;
            try {
                $answer = $listener($name, $arguments);
            } finally {
                array_pop(Work::$listeners);
            }
            if ($answer === false) {
                self::tell($name, $arguments);
            }

            return $answer;
        };

        return [...array_map($watched, $listeners), self::tell(...)];
    }

    /** @param array<array-key, mixed> $arguments */
    private static function tell(string $name, array $arguments): void
    {
        $event = $arguments[0] ?? null;
        if ($event instanceof $name) {
            Phone::tellEvent($name, get_object_vars($event), Phone::servesPages() ? 'page' : 'background');
        }
    }
}

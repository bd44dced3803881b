<?php

declare(strict_types=1);

namespace Pushtap\Probe;

use Illuminate\Http\Request;
use Illuminate\Support\Str;
use Native\Mobile\Edge\Contracts\TreeObserver;
use Native\Mobile\Events\Concerns\BroadcastsGlobally;

/** Reports NativePHP 4's native screens and the events that reach them, which mostly bypass Laravel's dispatcher. */
final class ScreenObserver implements TreeObserver
{
    private const NATIVE_EVENT = 20;

    private ScreenTree $trees;

    /** The request that runs the screens' loop. */
    private ?Request $request = null;

    /** Lets the lab tell a screen that a link has opened from the one before it. */
    private string $visit = '';

    private bool $isFirstScreen = false;

    private bool $hasCommands = false;

    /** @var array<string, mixed>|null */
    private ?array $reported = null;

    public function __construct(private Reporter $reporter, private Commands $commands)
    {
        $this->trees = new ScreenTree();
    }

    /** While this is true, the router's screen events are of the probe's own making. */
    public function isFetchingCommands(): bool
    {
        return $this->hasCommands;
    }

    /** @param array<string, mixed> $tree */
    public function tree(array $tree, string $uri): void
    {
        if ($this->request === null) {
            $this->request = request();
            $this->visit = Str::random();
            $this->isFirstScreen = true;
        }
        // NativePHP leaves the query out of the route that starts the loop.
        $isStart = $this->isFirstScreen && $uri === '/'.ltrim($this->request->path(), '/');
        $route = $isStart ? $this->request->getRequestUri() : $uri;
        $screen = ['id' => $this->visit, 'route' => $route, 'tree' => $this->trees->complete($tree)];
        if ($screen !== $this->reported) {
            $this->reporter->report(['screen' => $this->reported = $screen]);
        }

        // A change of screen drops the queued events, so commands run only now that the app's screen is back.
        if ($this->hasCommands) {
            $this->hasCommands = false;
            $this->commands->run();
        }
    }

    /** @param array<string, mixed> $event */
    public function event(array $event, ?string $label): void
    {
        if (($event['type'] ?? null) !== self::NATIVE_EVENT) {
            return;
        }
        $name = ltrim((string) preg_replace('/^native:/', '', (string) ($event['event'] ?? '')), '\\');
        $payload = (array) ($event['payload'] ?? []);
        if ($name === '__deeplink') {
            $this->noteLink($payload['uri'] ?? null);
        } elseif ($this->isOnlySeenHere($name)) {
            $this->reporter->event($name, $payload);
        }
    }

    /** @param array<string, mixed> $payload */
    public function nav(array $payload): void {}

    /** The loop ends with its request. On a phone PHP lives on, and serves pages or another loop. */
    public function requestEnded(Request $request): void
    {
        if ($request === $this->request) {
            [$this->request, $this->reported, $this->hasCommands] = [null, null, false];
            $this->reporter->report(['screen' => null]);
        }
    }

    private function noteLink(mixed $uri): void
    {
        if ($uri === Commands::ROUTE) {
            $this->hasCommands = true;
        } else {
            $this->visit = Str::random();
            $this->isFirstScreen = false;
        }
    }

    /** A class that broadcasts is reported when Laravel dispatches it. A class that is missing never fires. */
    private function isOnlySeenHere(string $name): bool
    {
        if (! str_contains($name, '\\')) {
            return ! str_starts_with($name, '__');
        }

        // NativePHP does not guard its observers, so a class that fails to load would end the whole loop here.
        return rescue(fn () => class_exists($name) && ! is_subclass_of($name, BroadcastsGlobally::class), false, false);
    }
}

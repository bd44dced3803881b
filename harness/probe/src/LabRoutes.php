<?php

declare(strict_types=1);

namespace Pushtap\Probe;

use Closure;
use Illuminate\Contracts\Container\Container;
use Illuminate\Http\Request;

/** Answers the lab's two routes as the first global middleware, so that no login check or catch-all route hides them. */
final class LabRoutes
{
    private const CONTROLLERS = ['/_pushtap/pair' => PairController::class, Commands::ROUTE => Commands::class];

    public function __construct(private Container $app) {}

    public function handle(Request $request, Closure $next): mixed
    {
        $controller = $request->isMethod('GET') ? self::CONTROLLERS[$request->getPathInfo()] ?? null : null;

        return $controller === null ? $next($request) : $this->app->call($controller, ['request' => $request]);
    }
}

<?php

namespace App\Http\Middleware;

use App\Account;
use Closure;
use Illuminate\Http\Request;
use Symfony\Component\HttpFoundation\Response;

/** The link of a tracked push ends in `pushtap_send=ID`. This tells the backend that the user has opened it. */
class ReportOpenedPush
{
    public function __construct(private Account $account) {}

    public function handle(Request $request, Closure $next): Response
    {
        $send = $request->query('pushtap_send');
        if (is_string($send) && $this->account->isSignedIn()) {
            // The page must open even if the phone is offline.
            rescue(fn () => $this->account->backend()->timeout(3)->post('/api/pushtap/opened', ['send' => $send]), report: false);
        }

        return $next($request);
    }
}

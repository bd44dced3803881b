<?php

namespace App\Providers;

use App\Models\User;
use Illuminate\Http\Request;
use Illuminate\Support\Facades\Auth;
use Illuminate\Support\Facades\Event;
use Illuminate\Support\Facades\Log;
use Illuminate\Support\ServiceProvider;
use Pushtap\Laravel\Events\SendFinished;

class AppServiceProvider extends ServiceProvider
{
    public function boot(): void
    {
        Auth::viaRequest('bearer', fn (Request $request) => User::withApiToken((string) $request->bearerToken()));

        Event::listen(function (SendFinished $event): void {
            Log::info("Send {$event->send->id} is {$event->send->state}: {$event->send->accepted} accepted.");
        });
    }
}

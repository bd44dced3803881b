<?php

namespace App\Providers;

use App\Account;
use App\Events\SyncNeeded;
use App\Listeners\RememberSync;
use App\Listeners\RememberTag;
use Illuminate\Support\Facades\Event;
use Illuminate\Support\ServiceProvider;
use Native\Mobile\Events\PushNotification\TokenGenerated;
use Native\Mobile\NativeServiceProvider as NativePhp;
use Nativephp\Nfc\Events\NfcTagRead;

class AppServiceProvider extends ServiceProvider
{
    public function boot(): void
    {
        Event::listen(fn (TokenGenerated $event) => app(Account::class)->registerDevice($event->token));
        Event::listen(SyncNeeded::class, RememberSync::class);
        Event::listen(NfcTagRead::class, RememberTag::class);

        $this->loadRoutesFrom(base_path('routes/web.php'));
        if (! class_exists(NativePhp::class)) {
            $this->loadRoutesFrom(base_path('routes/without-nativephp.php'));
        }
    }
}

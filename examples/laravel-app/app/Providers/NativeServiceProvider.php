<?php

namespace App\Providers;

use Illuminate\Support\ServiceProvider;
use Native\Mobile\Providers\PushNotificationsServiceProvider;
use Native\Mobile\Providers\SecureStorageServiceProvider;

class NativeServiceProvider extends ServiceProvider
{
    /**
     * NativePHP builds in only the plugins that this method lists.
     *
     * @return list<class-string>
     */
    public function plugins(): array
    {
        return [PushNotificationsServiceProvider::class, SecureStorageServiceProvider::class];
    }
}

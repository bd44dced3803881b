<?php

namespace App\Listeners;

use App\Events\SyncNeeded;
use Illuminate\Support\Facades\Cache;

class RememberSync
{
    public function handle(SyncNeeded $event): void
    {
        Cache::forever('pending_sync', $event->sync_id);
    }
}

<?php

namespace App\Events;

use Illuminate\Foundation\Events\Dispatchable;
use Illuminate\Queue\SerializesModels;

class SyncNeeded
{
    use Dispatchable, SerializesModels;

    public function __construct(public int $sync_id) {}
}

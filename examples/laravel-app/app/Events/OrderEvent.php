<?php

namespace App\Events;

use Illuminate\Foundation\Events\Dispatchable;

abstract class OrderEvent
{
    use Dispatchable;

    public function __construct(
        public readonly int|string $order_id,
        public readonly ?string $note = null,
    ) {}
}

<?php

namespace App\Http;

use App\Http\Middleware\ReportOpenedPush;
use Illuminate\Foundation\Http\Kernel as HttpKernel;
use Illuminate\Foundation\Http\Middleware\ConvertEmptyStringsToNull;
use Illuminate\Foundation\Http\Middleware\TrimStrings;

class Kernel extends HttpKernel
{
    /** Every new Laravel app has the first two, and they also rewrite the payloads of events. */
    protected $middleware = [TrimStrings::class, ConvertEmptyStringsToNull::class, ReportOpenedPush::class];
}

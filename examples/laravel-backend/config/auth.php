<?php

// A phone sends a bearer token, which AppServiceProvider checks. Most backends use Sanctum for that.
return [
    'defaults' => ['guard' => 'api'],
    'guards' => ['api' => ['driver' => 'bearer', 'provider' => 'users']],
    'providers' => ['users' => ['driver' => 'eloquent', 'model' => App\Models\User::class]],
];

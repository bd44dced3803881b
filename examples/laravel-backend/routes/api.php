<?php

use App\Models\User;
use Illuminate\Http\Request;
use Illuminate\Support\Facades\Hash;
use Illuminate\Support\Facades\Route;
use Illuminate\Support\Str;
use Pushtap\Laravel\Facades\Pushtap;

Route::post('sign-in', function (Request $request): array {
    $given = $request->validate(['email' => 'required|string', 'password' => 'required|string']);
    $user = User::firstWhere('email', $given['email']);
    abort_unless($user && Hash::check($given['password'], $user->password), 422, 'Wrong email address or password.');
    $user->addApiToken($token = Str::random(40));

    return ['token' => $token];
});

// The default guard signs the user in. With Sanctum, add ->middleware('auth:sanctum').
Pushtap::deviceRoute();
Pushtap::openedRoute();

Pushtap::webhookRoute();

<?php

use App\Http\Controllers\AccountController;
use Illuminate\Support\Facades\Cache;
use Illuminate\Support\Facades\Route;

Route::get('/', fn () => view('home', ['sync' => Cache::get('pending_sync'), 'tag' => Cache::get('last_tag')]));
Route::get('/orders/{order}', fn (int $order) => view('order', ['order' => $order]))->whereNumber('order');

Route::get('/account', [AccountController::class, 'show']);
Route::post('/account', [AccountController::class, 'update']);

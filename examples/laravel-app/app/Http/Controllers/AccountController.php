<?php

namespace App\Http\Controllers;

use App\Account;
use Illuminate\Contracts\View\View;
use Illuminate\Http\Client\ConnectionException;
use Illuminate\Http\Request;

class AccountController
{
    private const NO_CONNECTION = 'The shop cannot be reached. Try again later.';

    public function __construct(private Account $account) {}

    public function show(?string $problem = null): View
    {
        return view('account', ['isSignedIn' => $this->account->isSignedIn(), 'problem' => $problem]);
    }

    public function signIn(Request $request): View
    {
        try {
            $isKnown = $this->account->signIn($request->string('email'), $request->string('password'));

            return $this->show($isKnown ? null : 'The email address or the password is wrong.');
        } catch (ConnectionException) {
            return $this->show(self::NO_CONNECTION);
        }
    }

    public function signOut(): View
    {
        try {
            $this->account->signOut();

            return $this->show();
        } catch (ConnectionException) {
            return $this->show(self::NO_CONNECTION);
        }
    }
}

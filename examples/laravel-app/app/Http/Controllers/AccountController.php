<?php

namespace App\Http\Controllers;

use App\Account;
use Illuminate\Contracts\View\View;
use Illuminate\Http\Client\ConnectionException;
use Illuminate\Http\Request;

class AccountController
{
    public function __construct(private Account $account) {}

    public function show(?string $problem = null): View
    {
        return view('account', ['isSignedIn' => $this->account->isSignedIn(), 'problem' => $problem]);
    }

    public function update(Request $request): View
    {
        try {
            if ($request->has('sign-out')) {
                $this->account->signOut();
            } elseif (! $this->account->signIn($request->string('email'), $request->string('password'))) {
                return $this->show('The email address or the password is wrong.');
            }

            return $this->show();
        } catch (ConnectionException) {
            return $this->show('The shop cannot be reached. Try again later.');
        }
    }
}

@extends('layout')

@section('content')
    <h1>Account</h1>
    <section>
        @if ($isSignedIn)
            <p>You are signed in.</p>
            <form method="post"><button name="sign-out" value="1">Sign out</button></form>
        @else
            <form method="post">
                <label>Email <input name="email" type="email" required></label>
                <label>Password <input name="password" type="password" required></label>
                <button>Sign in</button>
            </form>
        @endif
        @isset($problem)
            <p role="alert">{{ $problem }}</p>
        @endisset
    </section>
    <a href="/">Back to the shop</a>
@endsection

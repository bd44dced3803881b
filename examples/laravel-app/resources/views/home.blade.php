@extends('layout')

@section('content')
    <h1>Example Shop</h1>
    <section>
        <h2>Push</h2>
        <p id="sync">{{ $sync === null ? 'Nothing to sync' : "Sync {$sync} is waiting" }}</p>
        <button onclick="callNative('PushNotification.RequestPermission')">Allow notifications</button>
    </section>
    <section>
        <h2>NFC</h2>
        <p id="tag">{{ $tag === null ? 'No tag scanned yet' : "Scanned {$tag}" }}</p>
        <button onclick="callNative('Nfc.ReadTag')">Scan a tag</button>
    </section>
    <a href="/orders/42">Order 42</a> · <a href="/account">Account</a>

    <script>
        function callNative(method) {
            const headers = { "Content-Type": "application/json" };
            return fetch("/_native/api/call", { method: "POST", headers, body: JSON.stringify({ method, params: {} }) });
        }

        // Like Livewire's wire:poll, this shows what the listeners have stored.
        setInterval(async () => {
            const page = new DOMParser().parseFromString(await (await fetch("/")).text(), "text/html");
            for (const id of ["sync", "tag"]) document.getElementById(id).textContent = page.getElementById(id).textContent;
        }, 1000);
    </script>
@endsection

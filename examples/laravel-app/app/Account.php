<?php

namespace App;

use Illuminate\Http\Client\PendingRequest;
use Illuminate\Support\Facades\Http;

/** The user's account at the shop's backend. Its API token is the app's one secret, and stays in secure storage. */
class Account
{
    private const KEY = 'api_token';

    public function isSignedIn(): bool
    {
        return $this->apiToken() !== '';
    }

    /** Returns false if the backend does not know this email address and password. */
    public function signIn(string $email, string $password): bool
    {
        $response = $this->backend()->post('/api/sign-in', ['email' => $email, 'password' => $password]);
        if ($response->status() === 422) {
            return false;
        }
        $this->native('SecureStorage.Set', ['key' => self::KEY, 'value' => $response->throw()->json('token')]);
        $this->registerDevice($this->pushToken());

        return true;
    }

    /** The backend forgets the device first, so that the next user of this phone gets none of these pushes. */
    public function signOut(): void
    {
        if ($token = $this->pushToken()) {
            $this->backend()->delete('/api/pushtap/devices', ['token' => $token])->throw();
        }
        $this->native('SecureStorage.Delete', ['key' => self::KEY]);
    }

    /** Tells the backend where the signed-in user's pushes go. */
    public function registerDevice(?string $pushToken): void
    {
        if ($pushToken && $this->isSignedIn()) {
            $this->backend()->post('/api/pushtap/devices', ['token' => $pushToken])->throw();
        }
    }

    public function backend(): PendingRequest
    {
        return Http::baseUrl(config('services.backend.url'))->withToken($this->apiToken())->acceptJson();
    }

    private function apiToken(): string
    {
        return $this->native('SecureStorage.Get', ['key' => self::KEY])['value'] ?? '';
    }

    private function pushToken(): ?string
    {
        return $this->native('PushNotification.GetToken')['token'] ?? null;
    }

    /**
     * NativePHP's facades make these calls too. The example does without them, so that it runs where they are not installed.
     *
     * @param  array<string, string>  $parameters
     * @return array<string, mixed>
     */
    private function native(string $method, array $parameters = []): array
    {
        $isThere = function_exists('nativephp_can') && nativephp_can($method);

        return $isThere ? json_decode(nativephp_call($method, json_encode($parameters)), true) : [];
    }
}

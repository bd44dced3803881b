<?php

namespace Pushtap\Laravel;

use GuzzleHttp\Exception\TransferException;
use Illuminate\Http\Client\ConnectionException;
use Illuminate\Support\Facades\Config;
use Illuminate\Support\Facades\Http;
use Throwable;

/**
 * Calls pushtap's HTTP API.
 *
 * @internal
 */
final class HttpApi
{
    private const WAITS_MS = [250, 1000];

    /**
     * @param  array<string, mixed>|null  $body
     * @return array<string, mixed>
     */
    public static function call(string $method, string $path, ?array $body, ?string $idempotencyKey, bool $retry): array
    {
        self::requireJson($body);

        return retry(
            $retry ? self::WAITS_MS : [],
            fn (): array => self::attempt($method, $path, $body, $idempotencyKey),
            when: fn (Throwable $error): bool => $error instanceof PushtapException && $error->isTemporary(),
        );
    }

    /** @param  array<string, mixed>|null  $body */
    private static function requireJson(?array $body): void
    {
        if (json_encode($body) !== false) {
            return;
        }
        $cause = json_last_error() === JSON_ERROR_UTF8
            ? 'text that is not UTF-8. If substr() cut it inside a character, use mb_substr() or Str::limit()'
            : 'a value that JSON cannot hold: '.json_last_error_msg();
        $field = array_key_first(array_filter($body ?? [], fn (mixed $value): bool => json_encode($value) === false));

        throw new PushtapException('INVALID_REQUEST', "The field \"{$field}\" has {$cause}.", 400);
    }

    /**
     * @param  array<string, mixed>|null  $body
     * @return array<string, mixed>
     */
    private static function attempt(string $method, string $path, ?array $body, ?string $idempotencyKey): array
    {
        $url = rtrim(Config::get('pushtap.url') ?: 'http://127.0.0.1:8080', '/');
        $key = trim((string) Config::get('pushtap.key'));
        try {
            $response = Http::baseUrl($url)
                ->withToken($key)
                ->withHeaders($idempotencyKey === null ? [] : ['Idempotency-Key' => $idempotencyKey])
                ->acceptJson()
                ->timeout(Config::get('pushtap.timeout', 10))
                // A redirect would turn a POST into a GET, whose 200 looks like success.
                ->withoutRedirecting()
                ->send($method, $path, $body === null ? [] : ['json' => $body]);
        } catch (ConnectionException|TransferException $error) {
            $advice = 'Start "pushtap serve", and check PUSHTAP_URL.';

            throw new PushtapException('UNREACHABLE', "{$error->getMessage()}. {$advice}", previous: $error);
        }

        $answer = $response->json();
        if ($response->successful() && ! str_contains($response->header('Content-Type'), 'html')) {
            return is_array($answer) ? $answer : [];
        }
        $status = $response->status();
        if (! is_string($answer['error']['code'] ?? null)) {
            throw new PushtapException('BAD_RESPONSE', "The answer, with HTTP status {$status}, is not pushtap's. Check PUSHTAP_URL.", $status);
        }
        $hint = $status === 401 && $key === '' ? " PUSHTAP_API_KEY is not set in this app's .env." : '';

        throw new PushtapException($answer['error']['code'], ($answer['error']['message'] ?? '').$hint, $status);
    }
}

<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use RuntimeException;

/** The virtual phone that this PHP process runs on. */
final class Phone
{
    private const JSON_FLAGS = JSON_PARTIAL_OUTPUT_ON_ERROR | JSON_INVALID_UTF8_SUBSTITUTE;

    private const ANSWER_TIMEOUT_SECONDS = 86400;

    /** @var resource|null */
    private static $connection = null;

    public static function setting(string $name): mixed
    {
        static $settings = null;
        $settings ??= json_decode((string) file_get_contents((string) getenv('PUSHTAP_PHONE')), true);

        return $settings[$name] ?? null;
    }

    /** A path in the phone's own copy of the app. */
    public static function path(string $inside = ''): string
    {
        return self::setting('folder').($inside === '' ? '' : DIRECTORY_SEPARATOR.$inside);
    }

    /** Whether this process answers the requests of the app's page. */
    public static function servesPages(): bool
    {
        return getenv('PUSHTAP_TASK') === 'pages';
    }

    public static function warn(string $text): void
    {
        static $said = [];
        $said[$text] ??= self::askForJson('warning', ['text' => $text]);
    }

    /** @param array<array-key, mixed> $payload */
    public static function tellEvent(string $name, array $payload, string $via): void
    {
        $json = json_encode((object) $payload, self::JSON_FLAGS | JSON_UNESCAPED_SLASHES | JSON_UNESCAPED_UNICODE);
        self::ask('event', ['name' => $name, 'json' => $json, 'via' => $via]);
    }

    /** @param array<string, mixed> $arguments */
    public static function ask(string $name, array $arguments = []): mixed
    {
        return json_decode(self::askForJson($name, $arguments), true);
    }

    /**
     * Each question and each answer is one line of JSON.
     *
     * @param array<string, mixed> $arguments
     */
    public static function askForJson(string $name, array $arguments): string
    {
        self::$connection ??= stream_socket_client('tcp://127.0.0.1:'.self::setting('port'));
        stream_set_timeout(self::$connection, self::ANSWER_TIMEOUT_SECONDS);
        $question = ['key' => getenv('PUSHTAP_PROCESS'), 'name' => $name, 'args' => (object) $arguments];
        fwrite(self::$connection, json_encode($question, self::JSON_FLAGS)."\n");

        return rtrim(fgets(self::$connection) ?: throw new RuntimeException('The virtual phone does not answer.'));
    }

    /** An address that refuses every connection: this process's own end of its line to the phone. */
    public static function deadAddress(): string
    {
        return (string) stream_socket_get_name(self::$connection, false);
    }
}

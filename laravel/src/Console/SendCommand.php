<?php

namespace Pushtap\Laravel\Console;

use DateTimeImmutable;
use Illuminate\Support\Str;
use InvalidArgumentException;
use Pushtap\Laravel\Facades\Pushtap;
use Pushtap\Laravel\Send;

/** Takes the flags of `pushtap fcm:send`. The API validates their values. */
class SendCommand extends ApiCommand
{
    protected $signature = <<<'TEXT'
        pushtap:send {token? : The device's FCM token}
        {--title= : The notification's title}
        {--subtitle= : A second line under the title, on iOS}
        {--body= : The notification's text}
        {--translations= : A title and body for each locale, as JSON or @file}
        {--url= : The route that a tap opens}
        {--track : Add the send's id to the link, so that the app can report an open}
        {--badge= : The app icon's badge}
        {--data-only : Show nothing and wake the app}
        {--d=* : A data pair, as key=value}
        {--event= : The PHP event class to fire on the phone}
        {--payload= : The event's constructor arguments, as JSON or @file}
        {--image= : The notification's picture}
        {--sound= : A sound of the app, or "default"}
        {--icon= : A drawable resource, on Android}
        {--color= : The icon's colour, on Android}
        {--channel= : The Android notification channel}
        {--ttl= : Drop the message after this long, such as 3600 or 1h}
        {--collapse-key= : Replace an earlier message that has this key}
        {--priority= : high or normal}
        {--android= : FCM's android object, as JSON or @file}
        {--apns= : FCM's apns object, as JSON or @file}
        {--webpush= : FCM's webpush object, as JSON or @file}
        {--fcm-options= : FCM's fcm_options object, as JSON or @file}
        {--topic= : Send to a topic's subscribers}
        {--condition= : Send to subscribers by condition}
        {--fid= : Send to a Firebase installation id}
        {--user=* : Send to a user's registered devices}
        {--all : Send to every registered device}
        {--platform= : Only devices of ios, android or web}
        {--tokens= : Send to the tokens in a file, one on each line; - for stdin}
        {--fids : The file holds Firebase installation ids}
        {--queue : Changes nothing, because every send is queued}
        {--wait : Follow the send to its end}
        {--fail-on= : What makes the exit code 1: failed, dead or cancelled, with commas between}
        {--at= : Send at this time: ISO 8601, in the app's time zone if it has none}
        {--delay= : Send after this long, such as 10m}
        {--expires-at= : Do not send after this time}
        {--idempotency-key= : A second send with this key queues nothing}
        {--print : Print FCM's request body and send nothing}
        {--dry-run : Have FCM validate the message without sending it}
        {--project= : One of several Firebase projects}
        {--json : Print JSON}
        TEXT;

    protected $description = 'Send a notification or an event through pushtap';

    private const PLAIN_FLAGS = [
        'title', 'subtitle', 'body', 'url', 'track', 'badge', 'data-only', 'event', 'image', 'sound', 'icon', 'color',
        'channel', 'ttl', 'collapse-key', 'priority', 'platform', 'delay', 'dry-run', 'project',
    ];

    private const JSON_FLAGS = ['translations', 'android', 'apns', 'webpush', 'fcm-options'];

    private const FAILURES = ['failed', 'dead', 'cancelled'];

    private const POLL_MICROSECONDS = 250_000;

    protected function perform(): int
    {
        // An unset shell variable must not turn an event into something else, or widen its audience.
        foreach (['event', 'payload', 'at', 'delay', 'project', 'platform'] as $flag) {
            throw_if($this->option($flag) === '', new InvalidArgumentException("--{$flag} is empty. Give it a value, or leave it out."));
        }
        $failOn = $this->failOn();
        $request = ['to' => $this->recipients()] + $this->fields();
        if ($this->option('print')) {
            $preview = Pushtap::call('POST', '/v1/previews', $request) + ['request' => [], 'warnings' => []];
            $this->result($preview['request'], self::json($preview['request'], JSON_PRETTY_PRINT), ...$preview['warnings']);

            return self::SUCCESS;
        }

        $queued = Pushtap::send($request, idempotencyKey: $this->option('idempotency-key'))
            ?? throw new InvalidArgumentException('There is no recipient to send to. Check the variable or file that should name one.');
        $send = $this->option('wait') ? $this->awaitEnd($queued) : $queued;
        $this->result(['warnings' => $queued->warnings] + (array) $send, self::describe($send), ...$queued->warnings);

        $happened = array_keys(array_filter(['failed' => $send->failed, 'dead' => $send->dead, 'cancelled' => $send->state === 'cancelled']));
        $isCutShort = $this->option('wait') && ! $send->isFinished();

        return $isCutShort || array_intersect($happened, $failOn) !== [] ? self::FAILURE : self::SUCCESS;
    }

    /** @return list<string> */
    private function failOn(): array
    {
        if ($this->option('fail-on') === null) {
            return $this->option('wait') ? self::FAILURES : [];
        }
        $names = explode(',', $this->option('fail-on'));

        return array_diff($names, self::FAILURES) === [] ? $names : throw new InvalidArgumentException('--fail-on takes '.implode(', ', self::FAILURES).'.');
    }

    /** A pause also ends the wait, because it may last until somebody fixes its cause. */
    private function awaitEnd(Send $send): Send
    {
        while (! $send->isFinished() && $send->state !== 'paused' && $send->id !== '') {
            usleep(self::POLL_MICROSECONDS);
            $send = Pushtap::status($send);
        }

        return $send;
    }

    /** @return array<string, mixed> */
    private function recipients(): array
    {
        $given = self::given([
            'token' => $this->argument('token'),
            'topic' => $this->option('topic'),
            'condition' => $this->option('condition'),
            'fid' => $this->option('fid'),
            'users' => $this->option('user'),
            'all' => $this->option('all'),
            'tokens' => $this->option('tokens'),
        ]);
        if (count($given) !== 1) {
            throw new InvalidArgumentException('Name the recipients in one way: a token, or --topic, --condition, --fid, --tokens, --user or --all.');
        }
        if (! isset($given['tokens'])) {
            return $given;
        }
        $text = self::contentOf($given['tokens']);
        if (preg_match('/[^\w:.=+\/\r\n -]/', $text)) {
            throw new InvalidArgumentException('--tokens takes one token on each line. For a table, use "npx pushtap fcm:send --tokens".');
        }

        return [$this->option('fids') ? 'fids' : 'tokens' => preg_split('/\s*\R\s*/', $text)];
    }

    /** @return array<string, mixed> */
    private function fields(): array
    {
        // The payload stays text, so that PHP rounds none of its numbers.
        $fields = ['payload' => $this->textOf('payload'), 'at' => $this->timeOf('at'), 'expiresAt' => $this->timeOf('expires-at')];
        foreach (self::PLAIN_FLAGS as $flag) {
            $fields[Str::camel($flag)] = $this->option($flag);
        }
        foreach (self::JSON_FLAGS as $flag) {
            $text = $this->textOf($flag);
            $fields[Str::camel($flag)] = $text === null ? null : json_decode($text) ?? throw new InvalidArgumentException("--{$flag} is not JSON.");
        }
        foreach ($this->option('d') as $pair) {
            [$key, $value] = explode('=', (string) $pair, 2) + [1 => null];
            $fields['data'] ??= (object) [];
            $fields['data']->{$key} = $value ?? throw new InvalidArgumentException("--d expects key=value, and got \"{$pair}\".");
        }

        return self::given($fields);
    }

    private function textOf(string $flag): ?string
    {
        $text = $this->option($flag);
        if (! str_starts_with($text ?? '', '@')) {
            return $text;
        }

        return self::contentOf(substr($text, 1)) ?: throw new InvalidArgumentException("The file of --{$flag} is empty.");
    }

    /** A time without a zone is in the app's. Anything else is left for the API to read or refuse. */
    private function timeOf(string $flag): ?string
    {
        $text = $this->option($flag);
        $isLocal = preg_match('/^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?$/', $text ?? '');
        $parts = date_parse($text ?? '');

        return $isLocal && $parts['warning_count'] + $parts['error_count'] === 0 ? (new DateTimeImmutable($text))->format(DATE_RFC3339) : $text;
    }

    private static function contentOf(string $path): string
    {
        if ($path !== '-' && (is_dir($path) || ! is_readable($path))) {
            throw new InvalidArgumentException("Cannot read {$path}. Check the path.");
        }

        return trim(preg_replace('/^\xEF\xBB\xBF/', '', file_get_contents($path === '-' ? 'php://stdin' : $path)));
    }

    /**
     * @param  array<string, mixed>  $values
     * @return array<string, mixed>
     */
    private static function given(array $values): array
    {
        return array_filter($values, fn (mixed $value): bool => ! in_array($value, [null, false, []], true));
    }
}

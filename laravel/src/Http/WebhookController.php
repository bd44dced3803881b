<?php

namespace Pushtap\Laravel\Http;

use Illuminate\Http\Request;
use Illuminate\Http\Response;
use Illuminate\Support\Facades\Config;
use Illuminate\Support\Facades\Event;
use LogicException;
use Pushtap\Laravel\Events\SendFinished;
use Pushtap\Laravel\Events\TagRead;
use Pushtap\Laravel\Events\TokensDead;
use Pushtap\Laravel\Send;

/** Checks a webhook's signature as Standard Webhooks describes, and fires its event. */
class WebhookController
{
    private const TOLERANCE_SECONDS = 300;

    public function __invoke(Request $request): Response
    {
        if (! $this->isSigned($request)) {
            return new Response('The signature is wrong or too old.', 401, ['Content-Type' => 'text/plain']);
        }
        // The raw body is what was signed. Middleware may have rewritten the request's input.
        ['id' => $id, 'type' => $type, 'data' => $data] = json_decode($request->getContent(), true, flags: JSON_THROW_ON_ERROR);
        $event = match ($type) {
            'send.finished' => new SendFinished($id, $data['project'], Send::fromArray($data)),
            'tokens.dead' => new TokensDead(
                $id,
                $data['project'],
                $data['send'],
                array_column($data['tokens'], 'token'),
                array_column($data['tokens'], 'code', 'token'),
            ),
            'tag.read' => TagRead::fromArray($id, $data),
            // A newer pushtap may post other types.
            default => null,
        };
        if ($event) {
            Event::dispatch($event);
        }

        return new Response('', 204);
    }

    private function isSigned(Request $request): bool
    {
        $secret = (string) Config::get('pushtap.webhook_secret');
        $key = str_starts_with($secret, 'whsec_') ? base64_decode(substr($secret, strlen('whsec_'))) : $secret;
        if ($key === '') {
            throw new LogicException("Set PUSHTAP_WEBHOOK_SECRET in this app's .env, to the secret that pushtap's workers have.");
        }
        $timestamp = (int) $request->header('webhook-timestamp');
        $signed = "{$request->header('webhook-id')}.{$timestamp}.{$request->getContent()}";
        $expected = 'v1,'.base64_encode(hash_hmac('sha256', $signed, $key, true));

        return abs(time() - $timestamp) <= self::TOLERANCE_SECONDS
            && hash_equals($expected, (string) $request->header('webhook-signature'));
    }
}

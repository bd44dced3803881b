<?php

namespace Pushtap\Laravel\Http;

use Illuminate\Http\JsonResponse;
use Illuminate\Http\Request;
use Illuminate\Http\Response;
use Illuminate\Support\Facades\Validator;
use Pushtap\Laravel\Facades\Pushtap;
use Pushtap\Laravel\PushtapException;

/** Answers in JSON whatever the request accepts, because a phone cannot follow a redirect to a form. */
class DeviceController
{
    private const RULES = [
        'token' => 'required|string|max:4096',
        'platform' => 'nullable|string',
        'locale' => 'nullable|string',
    ];

    public function __invoke(Request $request): JsonResponse|Response
    {
        $user = $request->user();
        if ($user === null) {
            return new JsonResponse(['message' => 'Unauthenticated.'], 401);
        }
        // The push plugin's own example posts JSON without a content type.
        $validator = Validator::make($request->json()->all() + $request->all(), self::RULES);
        if ($validator->fails()) {
            return new JsonResponse(['message' => $validator->errors()->first(), 'errors' => $validator->errors()], 422);
        }

        $device = $validator->validated() + ['project' => $request->route('pushtapProject')];
        try {
            $request->isMethod('DELETE')
                ? Pushtap::unbind($device['token'], $user, $device['project'])
                : self::bind($user, $device);
        } catch (PushtapException $refusal) {
            // Any other refusal is the backend's fault, and belongs in its log.
            throw_unless($refusal->errorCode === 'INVALID_REQUEST', $refusal);

            return new JsonResponse(['message' => $refusal->getMessage()], 422);
        }

        return new Response('', 204);
    }

    /**
     * An odd locale must not leave the phone with its previous user.
     *
     * @param  array<string, string|null>  $device
     */
    private static function bind(object $user, array $device): void
    {
        try {
            Pushtap::bind($user, ...$device);
        } catch (PushtapException $refusal) {
            throw_unless($refusal->errorCode === 'INVALID_REQUEST' && isset($device['locale']), $refusal);
            Pushtap::bind($user, ...['locale' => null] + $device);
        }
    }
}

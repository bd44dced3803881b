<?php

namespace Pushtap\Laravel\Http;

use Illuminate\Http\JsonResponse;
use Illuminate\Http\Request;
use Illuminate\Http\Response;
use Illuminate\Support\Facades\Validator;
use Pushtap\Laravel\Facades\Pushtap;
use Pushtap\Laravel\PushtapException;

/** Counts an open for the signed-in user, so that a phone can report for nobody else. */
class OpenedController
{
    public function __invoke(Request $request): JsonResponse|Response
    {
        $user = $request->user();
        if ($user === null) {
            return new JsonResponse(['message' => 'Unauthenticated.'], 401);
        }
        $validator = Validator::make($request->json()->all() + $request->all(), ['send' => 'required|string|alpha_dash|max:100']);
        if ($validator->fails()) {
            return new JsonResponse(['message' => $validator->errors()->first(), 'errors' => $validator->errors()], 422);
        }

        try {
            Pushtap::opened($validator->validated()['send'], $user);
        } catch (PushtapException $refusal) {
            // A notification may be tapped long after its send has expired, and the phone can do nothing about that.
            throw_unless($refusal->errorCode === 'SEND_NOT_FOUND', $refusal);
        }

        return new Response('', 204);
    }
}

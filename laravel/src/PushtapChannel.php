<?php

namespace Pushtap\Laravel;

use Illuminate\Notifications\AnonymousNotifiable;
use Illuminate\Notifications\Notification;
use Illuminate\Support\Facades\Log;
use Illuminate\Support\Str;
use LogicException;
use Pushtap\Laravel\Facades\Pushtap;
use Pushtap\Laravel\Testing\PushtapFake;

class PushtapChannel
{
    public function send(object $notifiable, Notification $notification): ?Send
    {
        $to = Address::of($this->routeOf($notifiable, $notification));
        if ($to === null) {
            return null;
        }
        if (! method_exists($notification, 'toPushtap')) {
            throw new LogicException($notification::class.' uses the pushtap channel, so it needs a toPushtap() method.');
        }
        $message = $notification->toPushtap($notifiable);
        if ($message === null) {
            return null;
        }

        $client = Pushtap::getFacadeRoot();
        if ($client instanceof PushtapFake) {
            $client->notifying($notifiable);
        }
        // A queued notification keeps its id, so a job that runs twice queues one send.
        $key = hash('sha256', serialize([$notification::class, (string) ($notification->id ?? Str::uuid()), $to]));
        try {
            return $client->send($to, $message, $key);
        } catch (PushtapException $refusal) {
            if ($refusal->errorCode !== 'IDEMPOTENCY_CONFLICT') {
                throw $refusal;
            }
            // The job's first run got through, and toPushtap() has since changed, as a time from now() does.
            Log::warning('pushtap: '.$notification::class." {$notification->id} was queued before, and is not sent again.");

            return null;
        }
    }

    /** Laravel returns null both when a model has no route method and when that method returns null. */
    private function routeOf(object $notifiable, Notification $notification): mixed
    {
        if ($notifiable instanceof AnonymousNotifiable) {
            return $notifiable->routeNotificationFor('pushtap') ?? $notifiable->routeNotificationFor(self::class);
        }
        if (method_exists($notifiable, 'routeNotificationForPushtap')) {
            return $notifiable->routeNotificationForPushtap($notification);
        }
        $route = method_exists($notifiable, 'routeNotificationFor')
            ? $notifiable->routeNotificationFor('pushtap', $notification)
            : null;

        return $route ?? $notifiable;
    }
}

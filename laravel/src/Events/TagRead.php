<?php

namespace Pushtap\Laravel\Events;

use DateTimeImmutable;
use Pushtap\Laravel\Tap;

/** A tag was held to a kiosk's reader. */
final class TagRead
{
    /**
     * @param  string  $webhookId  The same if the webhook comes twice.
     * @param  string  $uid  As the reader saw it, in upper-case hex. Anyone can copy a UID.
     * @param  DateTimeImmutable  $time  When the tag was tapped, which may be long ago if the backend was down.
     * @param  list<array<string, mixed>>  $records
     * @param  string  $verdict  `genuine` for a signed link that is used for the first time.
     * @param  Tap|null  $tap  What the link's signature says, if that is right.
     */
    public function __construct(
        public readonly string $webhookId,
        public readonly string $reader,
        public readonly string $uid,
        public readonly DateTimeImmutable $time,
        public readonly array $records = [],
        public readonly string $verdict = 'unsigned',
        public readonly ?Tap $tap = null,
    ) {}

    /** @param  array<string, mixed>  $data */
    public static function fromArray(string $webhookId, array $data): self
    {
        $tap = isset($data['tap']) ? Tap::fromArray($data['tap']) : null;

        return new self($webhookId, $data['reader'], $data['uid'], new DateTimeImmutable($data['time']), $data['records'], $data['verdict'], $tap);
    }

    public function isGenuine(): bool
    {
        return $this->verdict === 'genuine';
    }
}

<?php

namespace Pushtap\Laravel;

/** A send's summary. The five counts from `accepted` to `pending` add up to `total`. */
final class Send
{
    /**
     * @param  'scheduled'|'sending'|'paused'|'done'|'cancelled'  $state
     * @param  array{code: string, message: string}|null  $reason  Why the send is paused.
     * @param  bool  $replayed  Whether the idempotency key had already queued this send.
     * @param  list<string>  $warnings
     */
    public function __construct(
        public readonly string $id = '',
        public readonly string $state = 'sending',
        public readonly int $total = 0,
        public readonly int $accepted = 0,
        public readonly int $dead = 0,
        public readonly int $failed = 0,
        public readonly int $skipped = 0,
        public readonly int $pending = 0,
        public readonly ?array $reason = null,
        public readonly bool $replayed = false,
        public readonly array $warnings = [],
        public readonly int $usersWithoutDevice = 0,
        public readonly int $opened = 0,
    ) {}

    /**
     * Fields that a newer pushtap adds are ignored.
     *
     * @param  array<string, mixed>  $summary
     */
    public static function fromArray(array $summary): self
    {
        return new self(...array_intersect_key($summary, get_object_vars(new self)));
    }

    public function isFinished(): bool
    {
        return in_array($this->state, ['done', 'cancelled'], true);
    }
}

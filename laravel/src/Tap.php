<?php

namespace Pushtap\Laravel;

use JsonSerializable;

/** A genuine tap of an NTAG 424 tag. */
final class Tap implements JsonSerializable
{
    /**
     * @param  string  $uid  The tag's UID in hex.
     * @param  int  $counter  How often the tag has been read. 0 if its link has no counter, and so can be reused.
     * @param  string|null  $fileData  The link's decrypted file data in hex, if it has any.
     */
    public function __construct(
        public readonly string $uid,
        public readonly int $counter,
        public readonly ?string $fileData = null,
    ) {}

    /** @param  array{uid: string, counter: int, fileData?: string}  $tap */
    public static function fromArray(array $tap): self
    {
        return new self($tap['uid'], $tap['counter'], $tap['fileData'] ?? null);
    }

    /** @return array<string, string|int> The fields of the API's answer. */
    public function jsonSerialize(): array
    {
        return array_filter(get_object_vars($this), fn (mixed $value): bool => $value !== null);
    }
}

<?php

declare(strict_types=1);

namespace Pushtap\Probe;

/** Where this phone reports, and under which id. The lab says both, and signs them. */
final class Pairing
{
    private const VERSION = 1;

    public function __construct(private string $path, private string $key) {}

    /** @param array<string, mixed> $offer */
    public function accept(array $offer): bool
    {
        $fields = array_map(fn (string $name) => $offer[$name] ?? null, ['lab', 'pairing', 'expires', 'signature']);
        if (array_filter($fields, 'is_string') !== $fields) {
            return false;
        }
        [$lab, $id, $expires, $signature] = $fields;
        $expected = hash_hmac('sha256', "pair\n{$lab}\n{$id}\n{$expires}", $this->key);
        if (! hash_equals($expected, $signature) || (int) $expires < time()) {
            return false;
        }

        if (! is_dir(dirname($this->path))) {
            mkdir(dirname($this->path), 0755, true);
        }
        $stored = ['version' => self::VERSION, 'lab' => $lab, 'id' => $id, 'expires' => (int) $expires];
        file_put_contents("{$this->path}.new", json_encode($stored));

        return rename("{$this->path}.new", $this->path);
    }

    /** @return array{lab: string, id: string}|null */
    public function current(): ?array
    {
        $stored = is_file($this->path) ? json_decode((string) file_get_contents($this->path), true) : null;

        return ($stored['version'] ?? null) === self::VERSION && $stored['expires'] >= time() ? $stored : null;
    }
}

<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

/** Finds the user's own code in a stack of calls. */
final class Place
{
    /**
     * Returns the innermost line of the app's own code, so that a failed query points at its caller.
     *
     * @param  list<array<string, mixed>>|null  $frames  The default is the current stack.
     * @return array{file: string, line: int}|null
     */
    public static function inApp(?array $frames = null): ?array
    {
        foreach ($frames ?? debug_backtrace(DEBUG_BACKTRACE_IGNORE_ARGS) as $frame) {
            if (self::isAppFile($frame['file'] ?? '')) {
                return ['file' => self::sourceOf($frame['file']), 'line' => $frame['line']];
            }
        }

        return null;
    }

    /** A package from a path repository is the user's code too. */
    public static function isAppFile(string $file): bool
    {
        foreach ([Phone::path(), ...Phone::setting('pathPackages')] as $folder) {
            $folder .= DIRECTORY_SEPARATOR;
            if (str_starts_with($file, $folder) && ! str_starts_with($file, $folder.'vendor'.DIRECTORY_SEPARATOR)) {
                return true;
            }
        }

        return false;
    }

    /** Blade ends a compiled view with the path of its template. */
    private static function sourceOf(string $file): string
    {
        $isCompiled = str_starts_with($file, Phone::path('storage')) && is_file($file);

        return $isCompiled && preg_match('~/\*\*PATH (.+) ENDPATH\*\*/~', (string) file_get_contents($file), $path) ? $path[1] : $file;
    }
}

<?php

declare(strict_types=1);

namespace Pushtap\Virtual;

use Illuminate\Http\Request;
use Illuminate\Http\UploadedFile;
use Symfony\Component\HttpFoundation\File\UploadedFile as BaseFile;
use Symfony\Component\HttpFoundation\Request as BaseRequest;

/** A request of the app's page, in a form that can travel from PHP's server to the persistent runtime. */
final class PageRequest
{
    /** @var list<array<array-key, mixed>> */
    private array $globals;

    private string $body;

    public function __construct()
    {
        $this->globals = [$_SERVER, $_GET, $_POST, $_COOKIE, $_FILES];
        $this->body = (string) file_get_contents('php://input');
    }

    public function begin(): void
    {
        [$_SERVER, $_GET, $_POST, $_COOKIE, $_FILES] = $this->globals;
        $path = explode('?', $_SERVER['REQUEST_URI'])[0];
        $sent = $path === '/_native/api/events' ? json_decode($this->body, true) : null;
        $event = $sent['event'] ?? null;
        NativeEvent::arrives($event, $sent['payload'] ?? null);
        Work::begin(is_string($event) ? "a listener of {$event}" : "the request {$_SERVER['REQUEST_METHOD']} {$path}");
    }

    /** Request::capture() in another process would miss the body, and refuse the files as not uploaded. */
    public function toLaravel(): Request
    {
        $fields = $_POST;
        if (! $fields && str_starts_with($_SERVER['CONTENT_TYPE'] ?? '', 'application/x-www-form-urlencoded')) {
            parse_str($this->body, $fields);
        }
        $request = new BaseRequest($_GET, $fields, [], $_COOKIE, $_FILES, $_SERVER, $this->body);
        $files = $request->files->all();
        array_walk_recursive($files, function (?BaseFile &$file): void {
            $file = $file ? UploadedFile::createFromBase($file, test: true) : null;
        });
        $request->files->replace($files);

        return Request::createFromBase($request);
    }
}

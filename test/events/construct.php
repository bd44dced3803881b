<?php

// Reads [class, payload JSON] pairs on stdin and prints what PHP makes of each. The app's folder is argv[1].
spl_autoload_register(function (string $class) use ($argv) {
    $file = $argv[1].'/app/'.str_replace('\\', '/', substr($class, strlen('App\\'))).'.php';
    if (str_starts_with($class, 'App\\') && is_file($file)) {
        require_once $file;
    }
});

set_error_handler(function (int $level, string $message) use (&$verdict) {
    if (str_contains($message, 'loses precision')) {
        $verdict = 'truncated';
    }
});

$verdicts = [];
foreach (json_decode(stream_get_contents(STDIN)) as [$class, $json]) {
    $verdict = 'created';
    try {
        new $class(...json_decode($json, true));
    } catch (Error) {
        $verdict = 'refused';
    }
    $verdicts[] = $verdict;
}
echo json_encode($verdicts);

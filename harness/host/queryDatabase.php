<?php

// Runs one SQL statement on an SQLite file, without booting the app, and prints its rows or its error as JSON.

declare(strict_types=1);

const MAX_SAFE_INTEGER = 9007199254740991;

['path' => $path, 'isReadOnly' => $isReadOnly, 'sql' => $sql, 'bindings' => $bindings] = json_decode((string) stream_get_contents(STDIN), true);
try {
    $database = new PDO("sqlite:{$path}", options: [PDO::ATTR_TIMEOUT => 10]);
    $database->exec('pragma foreign_keys = on; pragma query_only = '.(int) $isReadOnly);
    $statement = $database->prepare($sql);
    foreach ($bindings as $key => $value) {
        $type = is_int($value) || is_bool($value) ? PDO::PARAM_INT : PDO::PARAM_STR;
        $statement->bindValue(is_int($key) ? $key + 1 : $key, $value, $type);
    }
    $statement->execute();
    $exact = fn (mixed $value): mixed => is_int($value) && abs($value) > MAX_SAFE_INTEGER ? (string) $value : $value;
    $answer = ['rows' => array_map(fn (array $row) => (object) array_map($exact, $row), $statement->fetchAll(PDO::FETCH_ASSOC))];
} catch (Throwable $error) {
    $answer = ['error' => $error->getMessage()];
}
echo json_encode($answer, JSON_INVALID_UTF8_SUBSTITUTE | JSON_PARTIAL_OUTPUT_ON_ERROR);

<?php

declare(strict_types=1);

spl_autoload_register(function (string $class): void {
    if (str_starts_with($class, 'Pushtap\\Virtual\\')) {
        require __DIR__.'/'.substr($class, strlen('Pushtap\\Virtual\\')).'.php';
    }
});

<?php

return [
    'backend' => ['url' => env('BACKEND_URL', 'http://127.0.0.1:8000')],
];

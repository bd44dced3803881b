<?php

return [
    'app_id' => env('NATIVEPHP_APP_ID', 'com.example.shop'),

    'permissions' => [
        'push_notifications' => true,
    ],
];

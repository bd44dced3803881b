<?php

return [
    // Shared with the lab. Without it the probe does nothing.
    'key' => env('PUSHTAP_PROBE_KEY'),

    // Events of classes that start like this are not reported.
    'ignore' => ['Illuminate\\', 'Laravel\\', 'Livewire\\'],
];

<?php

namespace Database\Seeders;

use App\Models\User;
use Illuminate\Database\Seeder;
use Illuminate\Support\Facades\Hash;

class DatabaseSeeder extends Seeder
{
    public function run(): void
    {
        $user = User::updateOrCreate(['id' => 42], ['email' => 'demo@example.com', 'password' => Hash::make('demo')]);
        $user->addApiToken('demo-token');
    }
}

<?php

namespace App\Models;

use Illuminate\Foundation\Auth\User as Authenticatable;
use Illuminate\Notifications\Notifiable;
use Illuminate\Support\Facades\DB;

class User extends Authenticatable
{
    use Notifiable;

    protected $fillable = ['id', 'email', 'password'];

    protected $hidden = ['password'];

    public static function withApiToken(string $token): ?self
    {
        return self::find(DB::table('api_tokens')->where('hash', hash('sha256', $token))->value('user_id'));
    }

    /** Each phone that signs in gets a token of its own. */
    public function addApiToken(string $token): void
    {
        DB::table('api_tokens')->insertOrIgnore(['hash' => hash('sha256', $token), 'user_id' => $this->id]);
    }
}

<?php

use App\Models\User;
use Illuminate\Support\Facades\DB;
use Pushtap\Laravel\Facades\Pushtap;

require_once __DIR__.'/PackageTestCase.php';

class QueriesTest extends PackageTestCase
{
    protected function setUp(): void
    {
        parent::setUp();
        config(['database.connections.sqlite.database' => ':memory:']);
        DB::statement('create table users (id integer primary key, friend_id integer)');
        DB::statement('insert into users values (1, null), (2, 1), (3, 1)');
        Pushtap::fake();
    }

    public function test_a_query_or_relation_stands_for_the_users_that_it_finds()
    {
        foreach ([User::where('id', '>', 1), user(1)->hasMany(User::class, 'friend_id'), ['users' => User::latest('id')->limit(2)]] as $query) {
            Pushtap::send($query, ['title' => 'Hi']);
            $this->assertEqualsCanonicalizing(['2', '3'], last(Pushtap::sent())['to']['users']);
        }
    }

    public function test_each_takes_a_query()
    {
        Pushtap::each(User::whereKey(2), fn (User $user) => ['title' => "Hi {$user->id}"]);
        $this->assertSame([['user' => '2', 'title' => 'Hi 2']], Pushtap::sent()[0]['to']['each']);
    }

    public function test_a_query_that_finds_nobody_sends_nothing()
    {
        $this->assertNull(Pushtap::send(User::whereKey(9), ['title' => 'Hi']));
    }

    public function test_the_query_of_a_table_is_refused_with_what_to_do()
    {
        $this->assertStringContainsString("pluck('id')", $this->thrown(fn () => Pushtap::send(DB::table('users'), []))->getMessage());
    }
}

<?php

use Illuminate\Support\Facades\Http;
use PHPUnit\Framework\AssertionFailedError;
use Pushtap\Laravel\Facades\Pushtap;

require_once __DIR__.'/PackageTestCase.php';

class UsersTest extends PackageTestCase
{
    public function test_each_call_about_a_user_names_that_user()
    {
        Http::fake();
        $admin = new Admin(['id' => 7]);
        Pushtap::user($admin, limit: 5);
        Pushtap::forget($admin);
        Pushtap::cancel('s', $admin);
        Pushtap::opened('s', $admin);
        Pushtap::opened('s', token: 't');
        $this->assertSame([
            'GET /v1/users/Admin%3A7?limit=5 ',
            'DELETE /v1/users/Admin%3A7 ',
            'DELETE /v1/sends/s?user=Admin%3A7 ',
            'POST /v1/sends/s/opened {"user":"Admin:7"}',
            'POST /v1/sends/s/opened {"token":"t"}',
        ], Http::recorded()->map(fn ($pair) => "{$pair[0]->method()} ".strstr($pair[0]->url(), '/v1')." {$pair[0]->body()}")->all());
    }

    public function test_a_user_who_is_null_cancels_nothing()
    {
        $this->assertStringContainsString('leave the user out', $this->thrown(fn () => Pushtap::cancel('s', null))->getMessage());
    }

    public function test_unbinding_a_user_signs_them_out_of_each_of_their_devices()
    {
        Pushtap::fake();
        foreach (['a' => 1, 'b' => 1, 'c' => 2] as $token => $id) {
            Pushtap::bind(user($id), $token);
        }
        Pushtap::unbind(user(1));
        $this->assertSame([], Pushtap::user(1)['devices']);
        Pushtap::assertBound(2, 'c');
    }

    public function test_unbinding_with_the_user_before_the_token_says_what_to_do()
    {
        $this->assertStringContainsString('token first', $this->thrown(fn () => Pushtap::unbind(user(), 'a'))->getMessage());
    }

    public function test_the_fake_asserts_only_what_was_done_and_for_whom()
    {
        Pushtap::fake();
        $send = Pushtap::send([user(1), user(2)], ['title' => 'Hi']);
        Pushtap::cancel($send, user(1));
        Pushtap::forget(user(1));
        Pushtap::assertCancelled($send, 1);
        Pushtap::assertForgotten(user(1));
        foreach ([fn () => Pushtap::assertCancelled($send), fn () => Pushtap::assertForgotten(2), fn () => Pushtap::assertOpened($send, 1)] as $untrue) {
            $this->assertInstanceOf(AssertionFailedError::class, $this->thrown($untrue));
        }
    }

    public function test_the_opened_route_counts_for_the_signed_in_user_alone()
    {
        Pushtap::fake();
        config(['auth.guards.bare' => ['driver' => 'token', 'provider' => 'users'], 'auth.defaults.guard' => 'bare']);
        $this->postJson('/api/pushtap/opened', ['send' => 's'])->assertStatus(401);
        $this->actingAs(user(1))->postJson('/api/pushtap/opened', ['send' => ['s']])->assertStatus(422);
        $this->postJson('/api/pushtap/opened', ['send' => 's', 'user' => 2])->assertStatus(204);
        Pushtap::assertOpened('s', 1);
    }

    public function test_the_open_of_an_expired_send_is_no_error()
    {
        Http::fake(['*' => Http::response(['error' => ['code' => 'SEND_NOT_FOUND']], 404)]);
        $this->actingAs(user())->postJson('/api/pushtap/opened', ['send' => 's'])->assertStatus(204);
    }
}

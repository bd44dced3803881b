<?php

use Illuminate\Http\Client\ConnectionException;
use Illuminate\Support\Facades\Http;
use Illuminate\Support\Facades\Log;
use Illuminate\Support\Facades\Route;
use Pushtap\Laravel\Facades\Pushtap;

require_once __DIR__.'/PackageTestCase.php';

class CallsTest extends PackageTestCase
{
    private function keys()
    {
        return Http::recorded()->map(fn ($pair) => $pair[0]->header('Idempotency-Key')[0])->all();
    }

    public function test_retries_share_a_key_and_other_sends_do_not()
    {
        Http::fakeSequence()->pushStatus(503)->pushStatus(502)->push(['id' => 'a', 'new' => 1])->push(['id' => 'b']);
        $this->assertSame('a', Pushtap::send('t', ['title' => 'Hi'])->id);
        Pushtap::send('t', ['title' => 'Hi']);
        $this->assertSame([3, 1], array_values(array_count_values($this->keys())));
    }

    public function test_a_job_that_runs_again_keeps_its_key()
    {
        $conflict = ['error' => ['code' => 'IDEMPOTENCY_CONFLICT', 'message' => 'Used.']];
        Http::fakeSequence()->push([])->push($conflict, 409)->push([]);
        Log::spy();
        $notification = new Says;
        $notification->id = 'kept';
        user(1)->notify($notification);
        user(1)->notify($notification);
        user(2)->notify($notification);
        $this->assertSame([2, 1], array_values(array_count_values($this->keys())));
        Log::shouldHaveReceived('warning')->once();
    }

    public function test_text_that_is_cut_inside_a_character_is_refused_by_its_field()
    {
        Http::fake();
        $error = $this->thrown(fn () => Pushtap::send('t', ['title' => 'Hi', 'body' => substr("Ready \u{1F389}", 0, 8)]));
        $this->assertMatchesRegularExpression('/^INVALID_REQUEST: .*"body".*mb_substr/', $error->getMessage());
    }

    public function test_a_refusal_is_whole_and_is_not_retried()
    {
        $message = str_repeat('A long explanation. ', 40);
        Http::fake(['*' => Http::response(['error' => ['code' => 'INVALID_EVENT', 'message' => $message]], 400)]);
        $error = $this->thrown(fn () => user()->notify(new Says));
        $this->assertSame(['INVALID_EVENT', 400, "INVALID_EVENT: {$message}"], [$error->errorCode, $error->status, $error->getMessage()]);
        Http::assertSentCount(1);
    }

    public function test_an_empty_name_does_not_reach_another_route()
    {
        foreach ([fn () => Pushtap::status(''), fn () => Pushtap::bind(user(), '..'), fn () => Pushtap::subscribe('', 'a')] as $call) {
            $this->assertSame('INVALID_REQUEST', $this->thrown($call)->errorCode);
        }
    }

    public function test_another_server_is_not_taken_for_pushtap()
    {
        Http::fakeSequence()->push('', 301, ['Location' => '/elsewhere'])->push('<p>Shop</p>', 200, ['Content-Type' => 'text/html'])->push('');
        $this->assertSame('BAD_RESPONSE', $this->thrown(fn () => Pushtap::send('t', []))->errorCode);
        $this->assertSame('BAD_RESPONSE', $this->thrown(fn () => Pushtap::send('t', []))->errorCode);
        $this->assertSame('BAD_RESPONSE', $this->thrown(fn () => Pushtap::verifyTap('https://example.com/t'))->errorCode);
    }

    public function test_a_lost_answer_is_retried_unless_it_was_a_tap()
    {
        $attempts = 0;
        Http::fake(function () use (&$attempts) {
            $attempts++;
            throw new ConnectionException('Reset');
        });
        $this->assertSame('UNREACHABLE', $this->thrown(fn () => Pushtap::verifyTap('https://example.com/t'))->errorCode);
        $this->assertSame(1, $attempts);
        $this->thrown(fn () => Pushtap::status('a'));
        $this->assertSame(4, $attempts);
    }

    public function test_the_device_route_names_its_project()
    {
        Http::fake();
        Pushtap::deviceRoute('staff/devices', project: 'staff');
        $this->actingAs(user())->post('/staff/devices', ['token' => 'a:b/c', 'user' => 7])->assertNoContent();
        Http::assertSent(fn ($request) => str_ends_with($request->url(), '/v1/devices/a%3Ab%2Fc?project=staff') && $request->data() === ['user' => '42']);
    }

    public function test_signing_out_is_one_call_that_names_the_user_and_the_project()
    {
        Http::fake();
        Pushtap::deviceRoute('staff/devices', project: 'staff');
        $this->actingAs(user())->delete('/staff/devices', ['token' => 'a:b/c'])->assertNoContent();
        Http::assertSentCount(1);
        Http::assertSent(fn ($request) => $request->method() === 'DELETE' && str_ends_with($request->url(), '/v1/devices/a%3Ab%2Fc/user?user=42&project=staff'));
    }

    public function test_the_webhook_route_needs_no_csrf_token_and_does_need_a_secret()
    {
        $csrf = new class(app(), Mockery::mock(Illuminate\Contracts\Encryption\Encrypter::class)) extends Illuminate\Foundation\Http\Middleware\VerifyCsrfToken {};
        Route::middlewareGroup('web', [$csrf::class]);
        $this->assertSame([], Route::gatherRouteMiddleware(Pushtap::webhookRoute('hook')->middleware('web')));
        $error = $this->thrown(fn () => $this->withoutExceptionHandling()->post('/hook'));
        $this->assertStringContainsString('PUSHTAP_WEBHOOK_SECRET', $error->getMessage());
    }

    public function test_only_a_fresh_and_unaltered_webhook_counts()
    {
        config(['pushtap.webhook_secret' => 'whsec_'.base64_encode('key')]);
        $body = '{"id":"a","type":"newer.type","data":{}}';
        $statusOf = fn (int $age, string $sent) => $this->call('POST', '/api/pushtap/webhook', server: [
            'HTTP_WEBHOOK_ID' => 'a',
            'HTTP_WEBHOOK_TIMESTAMP' => $time = time() - $age,
            'HTTP_WEBHOOK_SIGNATURE' => 'v1,'.base64_encode(hash_hmac('sha256', "a.{$time}.{$body}", 'key', true)),
        ], content: $sent)->status();
        $this->assertSame([204, 401, 401, 401], [$statusOf(0, $body), $statusOf(600, $body), $statusOf(-600, $body), $statusOf(0, "{$body} ")]);
    }
}

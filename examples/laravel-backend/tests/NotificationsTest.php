<?php

use App\Events\SyncNeeded;
use App\Models\User;
use App\Notifications\OrderReady;
use Illuminate\Contracts\Console\Kernel;
use Illuminate\Foundation\Application;
use Illuminate\Foundation\Testing\TestCase;
use Illuminate\Support\Facades\Artisan;
use Pushtap\Laravel\Facades\Pushtap;

class NotificationsTest extends TestCase
{
    public function createApplication(): Application
    {
        $app = require __DIR__.'/../bootstrap/app.php';
        $app->make(Kernel::class)->bootstrap();
        $app['config']->set('database.connections.sqlite.database', ':memory:');

        return $app;
    }

    protected function setUp(): void
    {
        parent::setUp();
        Artisan::call('migrate', ['--seed' => true]);
        Pushtap::fake();
    }

    public function test_a_ready_order_notifies_its_user(): void
    {
        $user = User::find(42);

        $user->notify(new OrderReady(7));

        Pushtap::assertSentTo($user, fn (array $message): bool => $message['url'] === '/orders/7');
    }

    public function test_a_sync_fires_an_event_on_the_phone(): void
    {
        Artisan::call('shop:sync 42 5');

        Pushtap::assertEventSent(new SyncNeeded(5));
    }

    public function test_a_signed_in_phone_registers(): void
    {
        $token = $this->postJson('/api/sign-in', ['email' => 'demo@example.com', 'password' => 'demo'])->json('token');
        $this->withToken($token)->postJson('/api/pushtap/devices', ['token' => 'phone'])->assertNoContent();

        Pushtap::assertBound(User::find(42), 'phone');
        Pushtap::assertNothingSent();
    }
}

<?php

namespace App\Events;

final class OrderShipped extends OrderEvent {}

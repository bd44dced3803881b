# See docs/docker.md.
name: pushtap

x-pushtap: &pushtap
  build: .
  user: node
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  # A worker takes up to 20 s to finish and count the requests in flight.
  stop_grace_period: 30s

x-health: &health
  interval: 10s
  timeout: 5s
  start_period: 30s

x-settings: &settings
  PUSHTAP_REDIS_URL: redis://redis:6379
  PUSHTAP_API_KEY: ${PUSHTAP_API_KEY:?Put a key in .env, such as the output of openssl rand -hex 32}
  # The key's JSON in base64: a path on the host means nothing in a container.
  FIREBASE_CREDENTIALS: ${FIREBASE_CREDENTIALS:-}

services:
  redis:
    image: redis:7-alpine
    user: redis
    restart: unless-stopped
    command: >-
      redis-server --bind 0.0.0.0 --port 6379 --protected-mode no --dir /data
      --appendonly yes --appendfsync everysec --maxmemory-policy noeviction
    volumes: [redis:/data]
    healthcheck:
      <<: *health
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]

  api:
    <<: *pushtap
    command: serve --host 0.0.0.0 --port 8080 --no-worker
    env_file: [{ path: .env, required: false }]
    environment: *settings
    ports: ["127.0.0.1:8080:8080"]
    depends_on:
      redis: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then(r => process.exit(r.ok ? 0 : 1))"]

  worker:
    <<: *pushtap
    command: worker --health-port 8081
    env_file: [{ path: .env, required: false }]
    environment: *settings
    deploy: { replicas: 2 }
    depends_on:
      redis: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8081/readyz').then(r => process.exit(r.ok ? 0 : 1))"]

  emulator:
    <<: *pushtap
    profiles: [emulator]
    command: fcm:emulator --host 0.0.0.0 --port 9460 --credentials-file /data/emulator.json
    volumes: [emulator:/data]
    # 8090 is the sandbox's, which shares this network.
    ports: ["127.0.0.1:9460:9460", "127.0.0.1:8090:8090"]
    healthcheck:
      <<: *health
      test: [CMD, node, -e, "fetch('http://127.0.0.1:9460/counters').then(r => process.exit(r.ok ? 0 : 1))"]

  # An API and a worker that send to the emulator. Plain HTTP is for loopback only, so they share its network.
  sandbox:
    <<: *pushtap
    profiles: [emulator]
    command: serve --host 0.0.0.0 --port 8090
    network_mode: service:emulator
    environment:
      <<: *settings
      # A database of its own, so that it never takes a real send.
      PUSHTAP_REDIS_URL: redis://redis:6379/1
      FCM_ENDPOINT: http://127.0.0.1:9460
      FIREBASE_CREDENTIALS: /data/emulator.json
    volumes: [emulator:/data]
    depends_on:
      redis: { condition: service_healthy }
      emulator: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, node, -e, "fetch('http://127.0.0.1:8090/readyz').then(r => process.exit(r.ok ? 0 : 1))"]

volumes:
  redis:
  emulator:

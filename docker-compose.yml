# docs/operations.md says how to start this: it needs two passwords in .env, and a first key.
name: meetpass

x-settings: &settings
  MEETPASS_DATABASE_URL: "postgresql://meetpass:${POSTGRES_PASSWORD:?Put POSTGRES_PASSWORD in .env}@postgres/meetpass"
  MEETPASS_BROKER_URL: "redis://:${REDIS_PASSWORD:?Put REDIS_PASSWORD in .env}@redis:6379/0"

x-logging: &logging
  driver: json-file
  options: { max-size: 20m, max-file: "5" }

x-meetpass: &meetpass
  build: .
  user: "10001"
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  logging: *logging
  mem_limit: 1g
  # Any other MEETPASS_* setting goes in this file.
  env_file: [{ path: meetpass.env, required: false }]
  environment: *settings
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_healthy }

services:
  postgres:
    image: postgres:15
    user: postgres
    logging: *logging
    mem_limit: "${POSTGRES_MEMORY:-2g}"
    restart: unless-stopped
    environment:
      POSTGRES_USER: meetpass
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:?Put POSTGRES_PASSWORD in .env}"
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, meetpass]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    user: redis
    logging: *logging
    mem_limit: 256m
    restart: unless-stopped
    # It holds nothing that the database cannot give again, so it saves nothing.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?Put REDIS_PASSWORD in .env}"]
    environment:
      REDISCLI_AUTH: "${REDIS_PASSWORD:?Put REDIS_PASSWORD in .env}"
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

  migrate:
    <<: *meetpass
    command: [meetpass, migrate]
    restart: "no"
    depends_on:
      postgres: { condition: service_healthy }

  api:
    <<: *meetpass
    command: [meetpass, api]
    mem_limit: "${API_MEMORY:-4g}"
    environment:
      <<: *settings
      MEETPASS_HOST: 0.0.0.0
      MEETPASS_PORT: "8000"
    ports: ["${MEETPASS_PUBLISH:-127.0.0.1:8000}:8000"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - "import os, urllib.request as web; web.urlopen('http://127.0.0.1:%s/readyz' % os.environ['MEETPASS_PORT'])"
      interval: 10s

  worker:
    <<: *meetpass
    command: [meetpass, worker]
    stop_grace_period: 30s
    # Room for one job at MEETPASS_JOB_MEMORY_MB, beside the solvers and smaller jobs.
    mem_limit: "${WORKER_MEMORY:-12g}"
    healthcheck:
      test: [CMD, meetpass, health, worker]
      start_period: 2m

  scheduler:
    <<: *meetpass
    command: [meetpass, scheduler]
    healthcheck:
      test: [CMD, meetpass, health, scheduler]

volumes:
  postgres:

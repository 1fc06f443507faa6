# solarops on Airflow and PostgreSQL. Run `solarops init` in this folder first: it writes .env.
# See docs/operations.md.

x-kept-running: &kept-running
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

x-database: &database
  SOLAROPS_DB: postgresql://solarops:${POSTGRES_SOLAROPS_PASSWORD:?run solarops init}@postgres:5432/solarops

x-airflow-settings: &airflow-settings
  <<: *database
  AIRFLOW_ADMIN_PASSWORD: ${AIRFLOW_ADMIN_PASSWORD:?run solarops init}
  AIRFLOW__API_AUTH__JWT_SECRET: ${AIRFLOW__API_AUTH__JWT_SECRET:?run solarops init}
  AIRFLOW__API__SECRET_KEY: ${AIRFLOW__API__SECRET_KEY:?run solarops init}
  AIRFLOW__CORE__FERNET_KEY: ${AIRFLOW__CORE__FERNET_KEY:?run solarops init}
  AIRFLOW__API__HOST: 0.0.0.0
  AIRFLOW__API__PORT: "8080"
  AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://api-server:8080/execution/
  AIRFLOW__CORE__EXECUTOR: ${EXECUTOR:-LocalExecutor}
  AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg2://airflow:${POSTGRES_AIRFLOW_PASSWORD:?run solarops init}@postgres:5432/airflow
  AIRFLOW__CELERY__BROKER_URL: &broker redis://:${REDIS_PASSWORD:?run solarops init}@redis:6379/0

x-solarops: &solarops
  <<: *kept-running
  build:
    context: .
    args:
      SERVICE_UID: ${SERVICE_UID:?run solarops init}
  user: solarops
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: *airflow-settings
  volumes:
    - ./solarops.toml:/srv/solarops/solarops.toml:ro
    - ./inbox:/srv/solarops/inbox
    - ./reports:/srv/solarops/reports
    - ./backups:/srv/solarops/backups
    - airflow:/srv/solarops/airflow
  # Time for a task to end. One that is killed leaves nothing half-done, and is run again.
  stop_grace_period: 2m
  # Also the order of stopping: nothing must lose its database or API server while it shuts down.
  depends_on: &database-is-ready
    postgres: {condition: service_healthy}
    migrate: {condition: service_completed_successfully}

x-api-is-started: &api-is-started
  <<: *database-is-ready
  api-server: {condition: service_started}

x-checked: &checked
  interval: 30s
  timeout: 25s
  retries: 5
  start_period: 120s

services:
  postgres:
    <<: *kept-running
    image: postgres:16
    user: postgres
    shm_size: 256mb
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run solarops init}
      POSTGRES_AIRFLOW_PASSWORD: ${POSTGRES_AIRFLOW_PASSWORD:?run solarops init}
      POSTGRES_SOLAROPS_PASSWORD: ${POSTGRES_SOLAROPS_PASSWORD:?run solarops init}
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./docker/create-databases.sql:/docker-entrypoint-initdb.d/create-databases.sql:ro
    ports: ["127.0.0.1:${POSTGRES_PORT:-5433}:5432"]
    healthcheck:
      <<: *checked
      interval: 5s
      # Over TCP, which opens only once the databases have been created.
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, postgres]

  migrate:
    <<: *solarops
    command: [solarops, start, migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  api-server:
    <<: *solarops
    command: [solarops, start, api-server]
    ports: ["127.0.0.1:${AIRFLOW_PORT:-8080}:8080"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, solarops.service.probe, "http://127.0.0.1:8080/api/v2/monitor/health", metadatabase]

  scheduler:
    <<: *solarops
    command: [solarops, start, scheduler]
    depends_on: *api-is-started
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, solarops.service.probe, "http://api-server:8080/api/v2/monitor/health", scheduler]

  dag-processor:
    <<: *solarops
    command: [solarops, start, dag-processor]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, solarops.service.probe, "http://api-server:8080/api/v2/monitor/health", dag_processor]

  housekeeping:
    <<: *solarops
    command: [solarops, start, housekeeping]

  pages:
    <<: *solarops
    command: [solarops, serve, --host, 0.0.0.0, --port, "8000"]
    # The pages take uploads, so they get none of Airflow's secrets.
    environment:
      <<: *database
      # A proxy on the host reaches the pages from the gateway of the containers' network.
      SOLAROPS_WEB__PROXIES: '["${PROXY:-gateway}"]'
    volumes:
      - ./solarops.toml:/srv/solarops/solarops.toml:ro
      - ./inbox:/srv/solarops/inbox
      - ./reports:/srv/solarops/reports
    ports: ["127.0.0.1:${PAGES_PORT:-8000}:8000"]
    healthcheck:
      <<: *checked
      test: [CMD, python, -m, solarops.service.probe, "http://127.0.0.1:8000/healthz"]

  watchdog:
    <<: *solarops
    command: [solarops, watch, --airflow, "http://api-server:8080/"]
    environment: *database
    volumes:
      - ./solarops.toml:/srv/solarops/solarops.toml:ro
      - ./reports:/srv/solarops/reports
    # It starts even if the database never gets well.
    depends_on:
      postgres: {condition: service_started}

  redis:
    <<: *kept-running
    profiles: [celery]
    image: redis:7
    user: redis
    # Nothing is kept on disk: Airflow queues a lost task again.
    command: [redis-server, --bind, 0.0.0.0, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?run solarops init}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?run solarops init}
    healthcheck:
      <<: *checked
      interval: 5s
      test: [CMD, redis-cli, -e, -p, "6379", ping]

  worker:
    <<: *solarops
    profiles: [celery]
    command: [solarops, start, worker]
    scale: ${WORKERS:-2}
    environment:
      <<: *airflow-settings
      CELERY_BROKER_URL: *broker
    depends_on:
      <<: *api-is-started
      redis: {condition: service_healthy}
    healthcheck:
      <<: *checked
      test: [CMD-SHELL, 'celery inspect ping --timeout 15 --destination "celery@$$(uname -n)"']

volumes:
  airflow:
  postgres:

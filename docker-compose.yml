# camfleet in three roles, on PostgreSQL, Redis and Mosquitto. docs/how-to/scale-out.md says what goes into .env.
# e2e/services/scale-out.system.test.ts runs these commands, settings and health checks as plain processes.

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  logging:
    driver: local

x-checked: &checked
  interval: 5s
  timeout: 5s
  retries: 6
  start_period: 60s

x-camfleet: &camfleet
  <<: *confined
  build: .
  user: node
  init: true
  read_only: true
  tmpfs: [/tmp]
  stop_grace_period: 40s
  environment:
    DATABASE_URL: postgresql://camfleet:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/camfleet
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379
    MQTT_URL: mqtt://camfleet:${MQTT_PASSWORD:?set it in .env}@mosquitto:1883
    CAMFLEET_SECRET_KEY: ${CAMFLEET_SECRET_KEY:?set it in .env to 64 hexadecimal digits}
    CAMFLEET_ADMIN_TOKEN: ${CAMFLEET_ADMIN_TOKEN:-}
    CAMFLEET_AGENT_BROKER_URL: ${CAMFLEET_AGENT_BROKER_URL:?set it in .env to where cameras reach Mosquitto}
    CAMFLEET_NEXT_SECRET_KEY: ${CAMFLEET_NEXT_SECRET_KEY:-}
    CAMFLEET_PUBLIC_URL: ${CAMFLEET_PUBLIC_URL:-}
    CAMFLEET_TRUSTED_PROXIES: ${CAMFLEET_TRUSTED_PROXIES:-}
    CAMFLEET_CAMERA_RANGES: ${CAMFLEET_CAMERA_RANGES:-}
    CAMFLEET_WEBHOOK_RANGES: ${CAMFLEET_WEBHOOK_RANGES:-}
    CAMFLEET_PORT: '8080'
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }
    mosquitto: { condition: service_healthy }
  healthcheck:
    <<: *checked
    test:
      - CMD
      - node
      - -e
      - fetch('http://127.0.0.1:' + process.env.CAMFLEET_PORT + '/readyz').then((reply) => process.exit(+!reply.ok))

services:
  api:
    <<: *camfleet
    command: [serve, --role, api]
    ports: ['${API_ADDRESS:-127.0.0.1}:8080:8080']

  worker:
    <<: *camfleet
    command: [serve, --role, worker]
    deploy: { replicas: 2 }

  ingest:
    <<: *camfleet
    command: [serve, --role, ingest]
    deploy: { replicas: 2 }

  postgres:
    <<: *confined
    image: postgres:18
    user: postgres
    shm_size: 512m
    # Each camfleet process opens up to 13 connections. Keepalives free the locks of a machine that has vanished.
    command:
      [
        postgres,
        -c,
        max_connections=200,
        -c,
        max_wal_size=2GB,
        -c,
        jit=off,
        -c,
        tcp_keepalives_idle=30,
        -c,
        tcp_keepalives_interval=5,
      ]
    environment:
      POSTGRES_USER: camfleet
      POSTGRES_DB: camfleet
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_INITDB_ARGS: --encoding=UTF8 --locale=C --locale-provider=builtin --builtin-locale=C.UTF-8
    volumes: ['postgres:/var/lib/postgresql']
    healthcheck:
      <<: *checked
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, camfleet]

  redis:
    <<: *confined
    image: redis:7-alpine
    user: redis
    # It keeps nothing on disk: every job can be made again from PostgreSQL or from an agent's spool.
    command:
      [
        redis-server,
        --save,
        '',
        --maxmemory-policy,
        noeviction,
        --requirepass,
        '${REDIS_PASSWORD:?set it in .env}',
      ]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
      PORT: '6379'
    healthcheck:
      <<: *checked
      test: [CMD-SHELL, 'redis-cli -p $$PORT ping | grep -q PONG']

  mosquitto:
    <<: *confined
    image: eclipse-mosquitto:2.0
    user: mosquitto
    working_dir: /mosquitto/data
    ulimits: { nofile: 200000 }
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?set it in .env}
      ADDRESS: 0.0.0.0
      PORT: '1883'
    command:
      - sh
      - -ec
      - |
        umask 077
        plugin="plugin $$(find /usr/lib -maxdepth 2 -name mosquitto_dynamic_security.so)"
        # The first start makes the server's account, on a private socket. Only a running broker takes a new rule.
        if [ ! -f accounts.json ]; then
          rm -f draft.json setup.sock
          mosquitto_ctrl dynsec init draft.json camfleet "$$MQTT_PASSWORD" >/dev/null
          printf '%s\n' "listener 0 setup.sock" "$$plugin" "plugin_opt_config_file draft.json" "log_dest none" >setup.conf
          mosquitto -c setup.conf &
          for try in $$(seq 50); do
            sleep 0.2
            mosquitto_ctrl --unix setup.sock -u camfleet -P "$$MQTT_PASSWORD" \
              dynsec addRoleACL admin publishClientSend 'camfleet/cameras/+/down/#' allow >/dev/null 2>&1 || true
            if grep -q camfleet/cameras draft.json; then break; fi
          done
          kill $$!
          wait
          grep -q camfleet/cameras draft.json
          mv draft.json accounts.json
        fi
        # The queue must hold every agent's retained status, for the ingester that takes presence over.
        printf '%s\n' "listener $$PORT $$ADDRESS" "$$plugin" "plugin_opt_config_file accounts.json" \
          "max_queued_messages 200000" "max_queued_bytes 268435456" "max_packet_size 2097152" \
          "set_tcp_nodelay true" "connection_messages false" >mosquitto.conf
        exec mosquitto -c mosquitto.conf
    ports: ['${MQTT_ADDRESS:-127.0.0.1}:1883:1883']
    volumes: ['mosquitto:/mosquitto/data']
    healthcheck:
      <<: *checked
      test:
        [
          CMD-SHELL,
          'mosquitto_ctrl -h 127.0.0.1 -p $$PORT -u camfleet -P "$$MQTT_PASSWORD" dynsec getClient camfleet | grep -q admin',
        ]

volumes:
  postgres:
  mosquitto:

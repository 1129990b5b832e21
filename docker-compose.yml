# Keyledger as separate services on one machine. docs/operations/running.md says how to start it.
name: keyledger

x-keyledger: &keyledger
  build: .
  restart: unless-stopped
  read_only: true # The image has a volume at /tmp.
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Longer than a node gives the requests in flight.
  stop_grace_period: 75s
  networks: [inside]
  depends_on:
    eventstoredb: { condition: service_healthy }
    postgres: { condition: service_healthy }
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/readyz"]
    interval: 5s
    timeout: 5s
    start_period: 30s

x-ledger: &ledger
  KEYLEDGER_LOG: esdb://eventstoredb:2113?tls=false
  KEYLEDGER_DB: postgres://keyledger@postgres:5432/keyledger?sslmode=disable
  # Apart from the URL, so that it needs no escaping.
  PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
  KEYLEDGER_MASTER_KEY: ${KEYLEDGER_MASTER_KEY:?set it in .env}
  KEYLEDGER_DB_CONNECTIONS: ${KEYLEDGER_DB_CONNECTIONS:-20}
  KEYLEDGER_TIMEZONE: ${KEYLEDGER_TIMEZONE:-}

# A token or secret that is left empty lets no one in.
x-callers: &callers
  KEYLEDGER_ADMIN_TOKEN: ${KEYLEDGER_ADMIN_TOKEN:?set it in .env}
  KEYLEDGER_GATEWAY_TOKEN: ${KEYLEDGER_GATEWAY_TOKEN:-}
  KEYLEDGER_AUDITOR_TOKEN: ${KEYLEDGER_AUDITOR_TOKEN:-}
  PARTNER_API_SECRET: ${PARTNER_API_SECRET:-}
  JWT_SECRET: ${JWT_SECRET:-}
  # The front's address is Docker's choice, and nothing else that can reach these services calls them.
  KEYLEDGER_TRUSTED_PROXIES: 10.0.0.0/8,172.16.0.0/12,192.168.0.0/16

services:
  front:
    <<: *keyledger
    command: [serve, --role=front, "--listen=0.0.0.0:8080", "--write-url=http://write:8080", "--read-url=http://read:8080"]
    environment:
      KEYLEDGER_TRUSTED_PROXIES: ${KEYLEDGER_TRUSTED_PROXIES:-}
    ports: ["${FRONT_ADDRESS:-127.0.0.1:8080}:8080"]
    networks: [inside, outside]
    depends_on:
      write: { condition: service_started }
      read: { condition: service_started }

  write:
    <<: *keyledger
    command: [serve, --role=write, "--listen=0.0.0.0:8080"]
    networks: [inside, outside] # It calls upstreams, and fetches price lists.
    environment:
      <<: [*ledger, *callers]
      ADMIN_PASSWORD_MD5: ${ADMIN_PASSWORD_MD5:-}
      KEYLEDGER_NO_REGISTRATION: ${KEYLEDGER_NO_REGISTRATION:-false}
      # Left empty, LiteLLM's price list is fetched from GitHub daily once there is an upstream. `off` stops that.
      KEYLEDGER_PRICES_URL: ${KEYLEDGER_PRICES_URL:-}
    # Commands are run in this service, and keep their files here.
    working_dir: /backups
    volumes: ["backups:/backups"]

  read:
    <<: *keyledger
    command: [serve, --role=read, "--listen=0.0.0.0:8080"]
    environment:
      <<: [*ledger, *callers]

  projector:
    <<: *keyledger
    command: [serve, --role=project, "--listen=0.0.0.0:8080"]
    networks: [inside, outside] # It sends webhooks.
    environment: *ledger

  eventstoredb:
    image: docker.eventstore.com/eventstore/eventstoredb-ee:24.10
    restart: unless-stopped
    environment:
      # No TLS and no users: it is on the inside network only.
      EVENTSTORE_INSECURE: "true"
      EVENTSTORE_CLUSTER_SIZE: "1"
      EVENTSTORE_NODE_PORT: "2113"
      EVENTSTORE_RUN_PROJECTIONS: None
    volumes: ["events:/var/lib/eventstore"]
    networks: [inside]
    healthcheck:
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:2113/health/live"]
      interval: 5s
      timeout: 5s
      start_period: 2m

  postgres:
    image: postgres:17-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: keyledger
      POSTGRES_DB: keyledger
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["views:/var/lib/postgresql/data"]
    networks: [inside]
    healthcheck:
      # Over TCP, since the server that sets a new database up listens only on a socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=keyledger]
      interval: 5s
      timeout: 5s
      start_period: 1m

networks:
  inside: { internal: true }
  outside: {}

volumes:
  events: {}
  views: {}
  backups: {}

# Two replicas that share environments through Valkey, behind HAProxy on 127.0.0.1:8080:
#   docker compose -f deploy/compose.yaml up --build
name: defeq

x-replica: &replica
  build: ..
  environment:
    REDIS_URL: redis://store:6379
    AUTH_TOKEN: ${AUTH_TOKEN:-}
    # Without a token, the names under which the proxy is reached, beside localhost and any address.
    ALLOWED_HOSTS: ${ALLOWED_HOSTS:-proxy}
  # The numbers of workers and the sizes of their heaps follow these two.
  cpus: 2
  mem_limit: 2g
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Above SHUTDOWN_GRACE_MS.
  stop_grace_period: 20s
  restart: unless-stopped
  depends_on: [store]

services:
  replica-1: *replica
  replica-2: *replica

  store:
    image: valkey/valkey:9-alpine
    command: [valkey-server, --maxmemory, 512mb, --maxmemory-policy, allkeys-lru, --appendonly, "yes"]
    volumes: ["store:/data"]
    restart: unless-stopped

  proxy:
    image: haproxy:lts-alpine
    environment:
      LISTEN: ":8080"
      REPLICA_1: replica-1:8080
      REPLICA_2: replica-2:8080
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["./haproxy.cfg:/usr/local/etc/haproxy/haproxy.cfg:ro"]
    restart: unless-stopped
    depends_on:
      replica-1: { condition: service_healthy }
      replica-2: { condition: service_healthy }

volumes:
  store:

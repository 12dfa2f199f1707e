spring.application.name: shop
server.address: 127.0.0.1
management:
  endpoints.web.exposure.include: chicory, health, metrics
  endpoint.health.show-details: always
chicory:
  broker.redis.claim-min-idle-ms: 5s
  worker:
    queue: default, flows, paused, jobs
    concurrency: 12
  outbox:
    enabled: true
    initialize-schema: true
    poll-interval: 1s
  retry.delay: 10ms
  limits:
    tenant.concurrency: 1
    partner: { rate: 1, per: 10s }
    ordered.concurrency: 1
    pooled.concurrency: 3
    metered: { rate: 8, per: 2s }
    priced: { cost: 30, per: 2s }
    plan.concurrency: 2

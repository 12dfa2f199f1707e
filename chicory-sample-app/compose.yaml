# One image in two roles: the producer serves HTTP and runs no task, and the workers run tasks and serve nothing.
name: chicory-sample

x-sample: &sample
  build: .
  depends_on: [redis]
  volumes: [images:/images]

services:
  redis:
    image: redis:7.4-alpine
    command: [redis-server, --appendonly, "yes"]
    volumes: [redis:/data]

  producer:
    <<: *sample
    environment:
      SPRING_DATA_REDIS_URL: redis://redis:6379
      CHICORY_WORKER_ENABLED: "false"
      SAMPLE_DEMO_LOAD: "false"
      SERVER_ADDRESS: 0.0.0.0
    # No route asks for a login, so only this machine may call them.
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *sample
    command: [chicory, worker]
    environment:
      SPRING_DATA_REDIS_URL: redis://redis:6379
      SAMPLE_RECEIVER_URL: http://producer:8080/receiver
    deploy:
      replicas: 2
    # Longer than chicory.worker.shutdown-timeout, so that running tasks finish.
    stop_grace_period: 40s

volumes:
  images:
  redis:

spring:
  application.name: chicory-sample
  mvc.problemdetails.enabled: true
  servlet.multipart:
    max-file-size: 20MB
    max-request-size: 20MB

# No route asks for a login, so only this machine may call them.
server:
  address: 127.0.0.1
  port: 8080

management:
  endpoints.web.exposure.include: chicory, health, metrics
  endpoint.health.show-details: always
  endpoint.chicory: { access: unrestricted, show-values: always }

# Webhooks, for each customer: five attempts a second, one at a time and so in order.
chicory.limits:
  webhooks: { rate: 5, per: 1s, concurrency: 1 }
  invoices: { concurrency: 1 }

sample:
  demo-load: true
  keep-images: 1d
  sweep-every: 1m
  image-directory: ${java.io.tmpdir}/chicory-sample-${user.name}
  receiver-url: http://127.0.0.1:${local.server.port}/receiver

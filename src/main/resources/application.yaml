spring:
  application.name: emm-onboarding
  main.banner-mode: "off"
  jackson.default-property-inclusion: non_null
  # Only an upper bound: shutdown waits for running steps as long as emm.google.timeout calls for.
  lifecycle.timeout-per-shutdown-phase: 5m
  web.resources.add-mappings: false
  # Netty's sampling takes a stack trace for one buffer in 128, and reactive stacks are deep.
  netty.leak-detection: disabled
  # Database translates the driver's errors, so repositories need no proxy.
  persistence.exceptiontranslation.enabled: false
  # The schema may already hold a provider's functions or another program's tables. Every migration runs all the same.
  flyway:
    baseline-on-migrate: true
    baseline-version: 0
  r2dbc.pool:
    initial-size: 4
    max-size: 16
    max-acquire-time: 4s
    acquire-retry: 1

server:
  netty.idle-timeout: 5m
  # In a pod, Spring Boot would parse forwarded headers, and refuse a request for one that is garbled.
  request.header.forwarded.strategy: none
  # Tokens that list a caller's groups outgrow the default of 8 KB.
  max-http-request-header-size: 32KB

management:
  server:
    port: 8081
    # Probes speak plain HTTP, whatever server.ssl says.
    ssl.enabled: false
  endpoints.web.exposure.include: health, prometheus
  endpoint.health:
    probes.enabled: true
    group.readiness.include: readinessState, database, claim
  health.r2dbc.enabled: false
  # Metrics are scraped. Traces are exported only when an endpoint is set.
  otlp.metrics.export.enabled: false
  # Prometheus 2.42 rejects a whole scrape for an exemplar on a _count series. Buckets keep theirs.
  prometheus.metrics.export.properties:
    "[io.prometheus.exporter.exemplarsOnAllMetricTypes]": false
  observations.enable.spring.security: false
  metrics:
    distribution.slo:
      http.server.requests: 10ms, 50ms, 250ms, 1s, 2500ms, 10s, 60s
      emm.upstream.calls: 50ms, 100ms, 250ms, 500ms, 1s, 2500ms, 10s, 30s
      emm.time.to.bind: 1s, 2s, 5s, 15s, 60s, 2m, 5m, 15m, 60m

logging:
  structured.format.console: ecs
  level:
    # A failed load reaches its caller as a problem; Caffeine would warn of it as well.
    com.github.benmanes.caffeine: error
    # It warns of each request that it cannot read. ServerConfiguration does that once a second.
    reactor.netty.http.server.HttpServerOperations: error

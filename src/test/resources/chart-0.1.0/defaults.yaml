# The values.yaml of chart 0.1.0.
image:
  pullPolicy: IfNotPresent
  pullSecrets: []
database:
  passwordSecret:
    key: password
callers: {}
google:
  keySecret:
    key: key.json
  secretWritesPerMinute: 600
emm:
  access: {}
  google:
    timeout: 30s
  secrets: {}
tracing:
  sampling: 0.1
replicas: 2
autoscaling:
  enabled: false
  maxReplicas: 4
  cpuUtilization: 75
resources:
  requests:
    cpu: 500m
    memory: 512Mi
  limits:
    memory: 768Mi
networkPolicy:
  enabled: true
  apiFrom:
    - podSelector: {}
  metricsFrom:
    - namespaceSelector:
        matchLabels:
          kubernetes.io/metadata.name: monitoring
  extraEgress: []
serviceMonitor:
  enabled: false
  labels: {}
  interval: 30s
prometheusRule:
  enabled: false
  labels: {}
  runbookUrl: docs/operations.md
dashboard:
  enabled: false
  labels:
    grafana_dashboard: "1"
sidecars: []
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []

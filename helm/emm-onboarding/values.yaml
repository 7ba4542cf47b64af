# Values marked "required" have no default. ../example-values.yaml is a complete example, and docs/deployment.md explains it.

# enabled: for a parent chart's condition. The chart itself does not read it.

# Set these two before the first install: they change the objects' names, and nameOverride changes the selectors too.
nameOverride: ""
fullnameOverride: ""
# Labels for every object and pod. They are never used in a selector.
commonLabels: {}

global:
  # Replaces the registry in image.repository.
  imageRegistry: ""
  # Names, or {name: ...}. They are used together with image.pullSecrets.
  imagePullSecrets: []

image:
  # repository: required. Where you pushed the image that the Dockerfile builds.
  # tag: the chart's appVersion unless set. Add @sha256:... to pin it.
  pullPolicy: IfNotPresent
  pullSecrets: []

database:
  # url: required. r2dbc:postgresql://host:port/name, with no credentials in it.
  #   For a primary and its standbys, r2dbc:postgresql:failover://host:port,host:port/name.
  # username: required.
  passwordSecret:
    # name: an existing Secret. Leave it out only where a proxy logs in for the service.
    key: password

# Who may call. Subjects get their permissions under emm.access.
callers:
  # issuer: required.
  # audiences: required. A list.
  # jwkSetUri: for an issuer whose discovery document the service cannot read.
  # Whether the issuer is this cluster's own API server. The service then fetches its keys with the pod's token and the
  # cluster's CA, and may reach it on port 6443 too.
  cluster: false

# The EMM's master account: set workloadIdentity or keySecret.name. With both, the service uses the key file.
google:
  # workloadIdentity: the Google service account that the pods act as.
  keySecret:
    # name: an existing Secret that holds the master account's JSON key file.
    key: key.json
  # The Secret Manager writes that the whole release may make. The replicas share them as they need.
  secretWritesPerMinute: 600

# The service's own emm.* settings, under the same names.
emm:
  access: {}
    # read, write, token, admin: the subjects that hold each permission.
    # claims: the claims that hold permissions, such as [realm_access.roles]. By default, [scope, scp].
    # key-refresh: how soon a withdrawn signing key stops working. By default, 5m.
  google:
    # In whole seconds. The pod's grace period follows from it.
    timeout: 30s
  secrets: {}
    # project: required. Each deployment needs a project or a prefix of its own.
    # mirror-project: another project, for a second copy of each key. Without one, each key exists only once.
    # kms-key, mirror-kms-key: CMEK for each project. One key, or one for each of replica-locations.
    # retention: how long a dead key is kept before it is destroyed. By default, 30d.
  events: {}
    # token-retention: how long TOKEN_ISSUED events are kept. By default, for ever.
  webhooks: {}
    # console:
    #   url: https://console.example.com/hooks/emm
    #   secrets: {name: an existing Secret, key: secrets}
    #   types: [BOUND, KEY_UNHEALTHY]

tls:
  # An existing kubernetes.io/tls Secret. With it the API serves HTTPS, and loads a renewed certificate with no restart.
  secretName: ""

proxy:
  # http://host:port, with no credentials. Calls to Google, the issuer, webhooks and the trace collector go through it.
  url: ""
  # Hosts to call directly: a name, a suffix (.example.com) or an address with a wildcard (10.*).
  noProxy: [.svc, .cluster.local]

# PEM certificates to trust beside the public authorities, in an existing ConfigMap or Secret.
privateCa:
  configMapName: ""
  secretName: ""
  key: ca.crt

serviceAccount:
  create: true
  # By default the release's full name, or "default" if none is created.
  name: ""
  annotations: {}

service:
  # With NodePort or LoadBalancer, the metrics move to a second Service that stays inside the cluster.
  type: ClusterIP
  port: 8080
  # nodePort:
  loadBalancerSourceRanges: []
  labels: {}
  annotations: {}

# The chart always sets the restricted Pod Security level and a read-only root. These two add to that.
# On OpenShift, set the three ids to null.
podSecurityContext:
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
securityContext: {}

tracing:
  # endpoint: an OTLP/HTTP address such as http://collector.monitoring:4318/v1/traces. Without one, nothing is exported.
  sampling: 0.1

replicas: 2

autoscaling:
  # Scales between replicas and maxReplicas.
  enabled: false
  maxReplicas: 4
  cpuUtilization: 75

# The heap may grow to half of the memory limit, and the JVM needs about 300 MiB beside it.
# There is no CPU limit, since throttling would stretch calls that hold a lease.
resources:
  requests:
    cpu: 500m
    memory: 512Mi
  limits:
    memory: 768Mi

networkPolicy:
  enabled: true
  # Peers that may reach the API. An empty list admits nobody.
  apiFrom:
    - podSelector: {}
  # Peers that may reach the metrics, which ask for no token.
  metricsFrom:
    - namespaceSelector:
        matchLabels:
          kubernetes.io/metadata.name: monitoring
  # Egress is open to the ports of the URLs in these values. But a policy sees the port of the pod, not that of its
  # Service. If a Service maps one to another, as 80 to 8080, list the pod's port here.
  targetPorts: []
  extraEgress: []

# These two need the Prometheus Operator. Give them the labels that your Prometheus selects.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 30s
prometheusRule:
  enabled: false
  labels: {}
  # Where your copy of the operations page is served.
  runbookUrl: docs/operations.md

# A ConfigMap for Grafana's dashboard sidecar.
dashboard:
  enabled: false
  labels:
    grafana_dashboard: "1"

# Containers, such as the Cloud SQL Auth Proxy, that start before the service and stop after it.
sidecars: []
# Containers that run to their end before the service starts. The sidecars are running by then.
initContainers: []

extraEnv: []
envFrom: []
extraVolumes: []
extraVolumeMounts: []
podAnnotations: {}
podLabels: {}
nodeSelector: {}
tolerations: []
affinity: {}
priorityClassName: ""

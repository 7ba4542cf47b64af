# An operator's values for chart 0.1.0.
image: {repository: registry.example.com/emm-onboarding, pullSecrets: [registry]}
database: {url: "r2dbc:postgresql://postgres:6432/emm?sslMode=require", username: emm, passwordSecret: {name: emm-database}}
callers: {issuer: "https://issuer.example.com", audiences: [emm-onboarding], jwkSetUri: "https://keys.example.com:8443/jwks"}
google: {workloadIdentity: master@acme.iam.gserviceaccount.com, keySecret: {name: emm-master}, secretWritesPerMinute: 1200}
emm: {secrets: {project: acme, prefix: prod-}, access: {read: [auditor]}, work: {lease: 90s}}
tracing: {endpoint: "http://otel:4318/v1/traces"}
autoscaling: {enabled: true}
serviceMonitor: {enabled: true, labels: {release: prometheus}}
prometheusRule: {enabled: true}
dashboard: {enabled: true}
sidecars: [{name: cloud-sql-proxy, image: proxy}]
extraEnv: [{name: JAVA_TOOL_OPTIONS, value: -Xmx300m}]
extraVolumes: [{name: ca, configMap: {name: database-ca}}, {name: tls, secret: {secretName: database-client}}]
extraVolumeMounts: [{name: ca, mountPath: /etc/ca}, {name: tls, mountPath: /etc/tls}]
podLabels: {team: devices}
podAnnotations: {owner: devices}
nodeSelector: {pool: private}
tolerations: [{key: private, operator: Exists}]

# A monitored install on GKE, called by a console that runs in the same cluster.
image:
  repository: registry.example.com/emm-onboarding

database:
  # If no public authority has signed the server's certificate, set privateCa too.
  url: r2dbc:postgresql://postgres.example.com:5432/emm?sslMode=verify-full
  username: emm
  passwordSecret:
    name: emm-database

google:
  workloadIdentity: emm-master@acme-emm.iam.gserviceaccount.com

callers:
  issuer: https://container.googleapis.com/v1/projects/acme-emm/locations/europe-west1/clusters/main
  audiences: [emm-onboarding]

emm:
  secrets:
    project: acme-emm-keys
    mirror-project: acme-emm-mirror
  access:
    read: ["system:serviceaccount:console:backend", "system:serviceaccount:emm:operator"]
    write: ["system:serviceaccount:console:backend", "system:serviceaccount:emm:operator"]
    token: ["system:serviceaccount:console:backend", "system:serviceaccount:emm:operator"]
    admin: ["system:serviceaccount:emm:operator"]

networkPolicy:
  apiFrom:
    - namespaceSelector:
        matchLabels:
          kubernetes.io/metadata.name: console

serviceMonitor:
  enabled: true
prometheusRule:
  enabled: true
dashboard:
  enabled: true

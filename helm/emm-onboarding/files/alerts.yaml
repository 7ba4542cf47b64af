# Plain Prometheus rules. The chart narrows the job matcher to its own release.
# Every replica reports the same fleet-wide gauges from the database, so the rules take their maximum and not their sum.
groups:
  - name: emm-onboarding
    rules:
      - alert: EmmDown
        expr: absent(emm_work_running{job="emm-onboarding"})
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: No replica of emm-onboarding reports metrics.
          runbook_url: docs/operations.md#emmdown

      # Pods that are not ready get no requests, and their gauges do not change, so only the probes show this. Two of
      # every three probes are for readiness.
      - alert: EmmDatabaseUnreachable
        expr: |
          sum by (namespace, job) (
            rate(http_server_requests_seconds_count{job="emm-onboarding", uri=~"/actuator/health.*", status="503"}[5m])
          ) / sum by (namespace, job) (
            rate(http_server_requests_seconds_count{job="emm-onboarding", uri=~"/actuator/health.*"}[5m])
          ) > 0.5
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The replicas are not ready. They cannot reach PostgreSQL, or their database has not claimed the secrets.
          runbook_url: docs/operations.md#emmdatabaseunreachable

      - alert: EmmKeyUnhealthy
        expr: |
          sum by (namespace, job) (max by (namespace, job, health) (
            emm_enterprises{job="emm-onboarding", state="BOUND", health=~"REJECTED|SECRET_MISSING"}
          )) > 0
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "Bound enterprises whose key is rejected or missing: {{ $value }}."
          runbook_url: docs/operations.md#emmkeyunhealthy

      # The gauge counts only keys whose checks have been failing for emm.work.stall-after.
      - alert: EmmHealthUnknown
        expr: max by (namespace, job) (emm_health_unknown_lasting{job="emm-onboarding"}) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Bound enterprises whose health checks keep failing: {{ $value }}."
          runbook_url: docs/operations.md#emmhealthunknown

      - alert: EmmWorkBlocked
        expr: max by (namespace, job) (emm_work_blocked{job="emm-onboarding"}) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "Enterprises whose work is blocked until somebody acts: {{ $value }}."
          runbook_url: docs/operations.md#emmworkblocked

      # Work counts as stalled only after emm.work.stall-after, so the alert need not wait long again.
      - alert: EmmWorkStalled
        expr: max by (namespace, job) (emm_work_stalled{job="emm-onboarding"}) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Enterprises whose work keeps failing: {{ $value }}."
          runbook_url: docs/operations.md#emmworkstalled

      - alert: EmmWorkOverdue
        expr: max by (namespace, job) (emm_work_oldest_due_seconds{job="emm-onboarding"}) > 600
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Work has been due for {{ $value | humanizeDuration }} and no replica has taken it.
          runbook_url: docs/operations.md#emmworkoverdue

      # A backlog that is shrinking needs no action. That is normal when the mirror is new.
      - alert: EmmMirrorBehind
        expr: |
          max by (namespace, job) (emm_mirror_waiting{job="emm-onboarding"}) > 0
          unless max by (namespace, job) (delta(emm_mirror_waiting{job="emm-onboarding"}[10m])) < 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "Keys that have no copy in the mirror: {{ $value }}."
          runbook_url: docs/operations.md#emmmirrorbehind

      - alert: EmmWebhookLagging
        expr: max by (namespace, job, endpoint) (emm_webhook_lag_seconds{job="emm-onboarding"}) > 900
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The webhook {{ $labels.endpoint }} is {{ $value | humanizeDuration }} behind.
          runbook_url: docs/operations.md#emmwebhooklagging

      # Refusals are left out: the token endpoint refuses every new key for a while, and other alerts cover the rest.
      - alert: EmmUpstreamFailing
        expr: |
          sum by (namespace, job, upstream) (
            rate(emm_upstream_calls_seconds_count{job="emm-onboarding", outcome=~"not_done|unknown"}[5m])
          ) / sum by (namespace, job, upstream) (
            rate(emm_upstream_calls_seconds_count{job="emm-onboarding"}[5m])
          ) > 0.25
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of the calls to {{ $labels.upstream }} fail."
          runbook_url: docs/operations.md#emmupstreamfailing

      # A wrong project or a disabled KMS key is retried without end, so it neither blocks work nor counts as a failure.
      - alert: EmmKeysNotStored
        expr: |
          sum by (namespace, job) (
            rate(emm_upstream_calls_seconds_count{job="emm-onboarding", method=~"createSecret|addVersion", outcome="refused"}[5m])
          ) > 0 unless sum by (namespace, job) (
            rate(emm_upstream_calls_seconds_count{job="emm-onboarding", method="addVersion", outcome="done"}[5m])
          ) > 0
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: Secret Manager refuses the service's writes, and no key is being stored.
          runbook_url: docs/operations.md#emmkeysnotstored

      - alert: EmmApiErrors
        expr: |
          sum by (namespace, job) (
            rate(http_server_requests_seconds_count{job="emm-onboarding", uri!~"/actuator.*", status=~"5.."}[5m])
          ) / sum by (namespace, job) (
            rate(http_server_requests_seconds_count{job="emm-onboarding", uri!~"/actuator.*"}[5m])
          ) > 0.05
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value | humanizePercentage }} of the API's answers are server errors."
          runbook_url: docs/operations.md#emmapierrors

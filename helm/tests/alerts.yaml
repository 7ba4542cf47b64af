# Unit tests of the alert rules, for promtool. Run them with .ci/alerts.
# Each alert is shown to stay quiet through something harmless, to wait, and to fire once for the whole release.
rule_files:
  - ../emm-onboarding/files/alerts.yaml

tests:
  - name: down only when the last replica has gone
    interval: 1m
    input_series:
      - series: emm_work_running{job="emm-onboarding", instance="a"}
        values: 0x5 stale
      - series: emm_work_running{job="emm-onboarding", instance="b"}
        values: 0x20 stale
      - series: emm_work_running{job="another-release", instance="c"}
        values: 0x30
    alert_rule_test:
      - {eval_time: 20m, alertname: EmmDown}
      - {eval_time: 25m, alertname: EmmDown}
      - eval_time: 26m
        alertname: EmmDown
        exp_alerts:
          - exp_labels: {severity: critical, job: emm-onboarding}
            exp_annotations:
              summary: No replica of emm-onboarding reports metrics.
              runbook_url: docs/operations.md#emmdown

  - name: one unready replica of two is no outage, and both are
    interval: 1m
    input_series:
      - series: http_server_requests_seconds_count{job="emm-onboarding", instance="a", uri="/actuator/health/{*path}", status="200"}
        values: 0+6x40
      - series: http_server_requests_seconds_count{job="emm-onboarding", instance="a", uri="/actuator/health/{*path}", status="503"}
        values: 0+12x40
      - series: http_server_requests_seconds_count{job="emm-onboarding", instance="b", uri="/actuator/health/{*path}", status="200"}
        values: 0+18x20 366+6x19
      - series: http_server_requests_seconds_count{job="emm-onboarding", instance="b", uri="/actuator/health/{*path}", status="503"}
        values: 0x20 12+12x19
    alert_rule_test:
      - {eval_time: 23m, alertname: EmmDatabaseUnreachable}
      - eval_time: 26m
        alertname: EmmDatabaseUnreachable
        exp_alerts:
          - exp_labels: {severity: critical, job: emm-onboarding}
            exp_annotations:
              summary: The replicas are not ready. They cannot reach PostgreSQL, or their database has not claimed the secrets.
              runbook_url: docs/operations.md#emmdatabaseunreachable

  - name: dead keys of bound enterprises are counted once, and doubt is not counted
    interval: 1m
    input_series:
      - series: emm_enterprises{job="emm-onboarding", instance="a", state="BOUND", health="UNKNOWN"}
        values: 7x40
      - series: emm_enterprises{job="emm-onboarding", instance="a", state="UNENROLLED", health="REJECTED"}
        values: 5x40
      - series: emm_enterprises{job="emm-onboarding", instance="a", state="BOUND", health="REJECTED"}
        values: 0x19 2x20
      - series: emm_enterprises{job="emm-onboarding", instance="b", state="BOUND", health="REJECTED"}
        values: 0x19 2x20
      - series: emm_enterprises{job="emm-onboarding", instance="b", state="BOUND", health="SECRET_MISSING"}
        values: 0x19 1x20
    alert_rule_test:
      - {eval_time: 29m, alertname: EmmKeyUnhealthy}
      - eval_time: 30m
        alertname: EmmKeyUnhealthy
        exp_alerts:
          - exp_labels: {severity: critical, job: emm-onboarding}
            exp_annotations:
              summary: "Bound enterprises whose key is rejected or missing: 3."
              runbook_url: docs/operations.md#emmkeyunhealthy

  - name: blocked work that its caller resumes is left alone
    interval: 1m
    input_series:
      - series: emm_work_blocked{job="emm-onboarding", instance="a"}
        values: 1x9 0x9 2x20
      - series: emm_work_blocked{job="emm-onboarding", instance="b"}
        values: 1x9 0x9 2x20
    alert_rule_test:
      - {eval_time: 9m, alertname: EmmWorkBlocked}
      - {eval_time: 34m, alertname: EmmWorkBlocked}
      - eval_time: 35m
        alertname: EmmWorkBlocked
        exp_alerts:
          - exp_labels: {severity: warning, job: emm-onboarding}
            exp_annotations:
              summary: "Enterprises whose work is blocked until somebody acts: 2."
              runbook_url: docs/operations.md#emmworkblocked

  - name: stalled work is counted once, unless it soon recovers
    interval: 1m
    input_series:
      - series: emm_work_stalled{job="emm-onboarding", instance="a"}
        values: 1x3 0x15 2x20
      - series: emm_work_stalled{job="emm-onboarding", instance="b"}
        values: 1x3 0x15 2x20
    alert_rule_test:
      - {eval_time: 3m, alertname: EmmWorkStalled}
      - {eval_time: 24m, alertname: EmmWorkStalled}
      - eval_time: 25m
        alertname: EmmWorkStalled
        exp_alerts:
          - exp_labels: {severity: warning, job: emm-onboarding}
            exp_annotations:
              summary: "Enterprises whose work keeps failing: 2."
              runbook_url: docs/operations.md#emmworkstalled

  - name: health checks that keep failing are counted once, unless they soon recover
    interval: 1m
    input_series:
      - series: emm_health_unknown_lasting{job="emm-onboarding", instance="a"}
        values: 1x3 0x15 2x20
      - series: emm_health_unknown_lasting{job="emm-onboarding", instance="b"}
        values: 1x3 0x15 2x20
    alert_rule_test:
      - {eval_time: 3m, alertname: EmmHealthUnknown}
      - {eval_time: 24m, alertname: EmmHealthUnknown}
      - eval_time: 25m
        alertname: EmmHealthUnknown
        exp_alerts:
          - exp_labels: {severity: warning, job: emm-onboarding}
            exp_annotations:
              summary: "Bound enterprises whose health checks keep failing: 2."
              runbook_url: docs/operations.md#emmhealthunknown

  - name: a mirror that catches up is not behind, and one that stops short is
    interval: 1m
    input_series:
      - series: emm_mirror_waiting{job="emm-onboarding", instance="a"}
        values: 4003-100x40 3x45
    alert_rule_test:
      - {eval_time: 40m, alertname: EmmMirrorBehind}
      - {eval_time: 75m, alertname: EmmMirrorBehind}
      - eval_time: 82m
        alertname: EmmMirrorBehind
        exp_alerts:
          - exp_labels: {severity: warning, job: emm-onboarding}
            exp_annotations:
              summary: "Keys that have no copy in the mirror: 3."
              runbook_url: docs/operations.md#emmmirrorbehind

  - name: a dead webhook endpoint is named, and one that catches up is not
    interval: 1m
    input_series:
      - series: emm_webhook_lag_seconds{job="emm-onboarding", instance="a", endpoint="billing"}
        values: 0+60x30
      - series: emm_webhook_lag_seconds{job="emm-onboarding", instance="b", endpoint="billing"}
        values: 0+60x30
      - series: emm_webhook_lag_seconds{job="emm-onboarding", instance="a", endpoint="console"}
        values: 0+60x18 0x11
    alert_rule_test:
      - {eval_time: 20m, alertname: EmmWebhookLagging}
      - eval_time: 21m
        alertname: EmmWebhookLagging
        exp_alerts:
          - exp_labels: {severity: warning, job: emm-onboarding, endpoint: billing}
            exp_annotations:
              summary: The webhook billing is 21m 0s behind.
              runbook_url: docs/operations.md#emmwebhooklagging

  - name: a steady queue is not overdue, and a growing one is
    interval: 1m
    input_series:
      - series: emm_work_oldest_due_seconds{job="emm-onboarding", instance="a"}
        values: 400x19 660+60x10
      - series: emm_work_oldest_due_seconds{job="emm-onboarding", instance="b"}
        values: 400x19 660+60x10
    alert_rule_test:
      - {eval_time: 24m, alertname: EmmWorkOverdue}
      - eval_time: 25m
        alertname: EmmWorkOverdue
        exp_alerts:
          - exp_labels: {severity: warning, job: emm-onboarding}
            exp_annotations:
              summary: Work has been due for 16m 0s and no replica has taken it.
              runbook_url: docs/operations.md#emmworkoverdue

  - name: an upstream fails when calls are lost or turned away, not when new keys are refused
    interval: 1m
    input_series:
      - series: emm_upstream_calls_seconds_count{job="emm-onboarding", upstream="oauth", outcome="refused"}
        values: 0+50x30
      - series: emm_upstream_calls_seconds_count{job="emm-onboarding", upstream="secret-manager", outcome="done"}
        values: 0+90x30
      - series: emm_upstream_calls_seconds_count{job="emm-onboarding", upstream="secret-manager", outcome="unknown"}
        values: 0+10x30
      - series: emm_upstream_calls_seconds_count{job="emm-onboarding", upstream="play-emm", outcome="done"}
        values: 0+10x30
      - series: emm_upstream_calls_seconds_count{job="emm-onboarding", upstream="play-emm", outcome="not_done"}
        values: 0+5x30
      - series: emm_upstream_calls_seconds_count{job="emm-onboarding", upstream="play-emm", outcome="unknown"}
        values: 0+5x30
    alert_rule_test:
      - {eval_time: 9m, alertname: EmmUpstreamFailing}
      - eval_time: 20m
        alertname: EmmUpstreamFailing
        exp_alerts:
          - exp_labels: {severity: warning, job: emm-onboarding, upstream: play-emm}
            exp_annotations:
              summary: 50% of the calls to play-emm fail.
              runbook_url: docs/operations.md#emmupstreamfailing

  - name: refused writes matter once no key is stored any more
    interval: 1m
    input_series:
      - series: emm_upstream_calls_seconds_count{job="emm-onboarding", method="createSecret", outcome="refused"}
        values: 0+1x40
      - series: emm_upstream_calls_seconds_count{job="emm-onboarding", method="addVersion", outcome="done"}
        values: 0+1x20 20x19
    alert_rule_test:
      - {eval_time: 30m, alertname: EmmKeysNotStored}
      - eval_time: 36m
        alertname: EmmKeysNotStored
        exp_alerts:
          - exp_labels: {severity: critical, job: emm-onboarding}
            exp_annotations:
              summary: Secret Manager refuses the service's writes, and no key is being stored.
              runbook_url: docs/operations.md#emmkeysnotstored

  - name: server errors count, and neither callers' mistakes nor probes do
    interval: 1m
    input_series:
      - series: http_server_requests_seconds_count{job="emm-onboarding", uri="/enterprises", status="409"}
        values: 0+90x50
      - series: http_server_requests_seconds_count{job="emm-onboarding", uri="/enterprises", status="503"}
        values: 0x20 10+10x29
      - series: http_server_requests_seconds_count{job="emm-onboarding", uri="/actuator/health/{*path}", status="503"}
        values: 0+900x50
    alert_rule_test:
      - {eval_time: 25m, alertname: EmmApiErrors}
      - eval_time: 40m
        alertname: EmmApiErrors
        exp_alerts:
          - exp_labels: {severity: critical, job: emm-onboarding}
            exp_annotations:
              summary: 10% of the API's answers are server errors.
              runbook_url: docs/operations.md#emmapierrors

apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "emm.metadata" (dict "root" .) | nindent 2 }}
spec:
  maxUnavailable: 1
  {{- /* A database outage makes every pod unready, and that must not hold up a node's drain. */}}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "emm.selector" . | nindent 6 }}

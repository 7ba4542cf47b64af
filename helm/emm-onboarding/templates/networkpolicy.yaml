{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "emm.metadata" (dict "root" .) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "emm.selector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    {{- /* A rule with no peers would admit everybody, so an empty list gives no rule. */}}
    {{- range $port, $peers := dict "http" .Values.networkPolicy.apiFrom "management" .Values.networkPolicy.metricsFrom }}
    {{- if $peers }}
    - ports:
        - port: {{ $port }}
      from:
        {{- toYaml $peers | nindent 8 }}
    {{- end }}
    {{- end }}
  egress:
    {{- include "emm.egress" . | nindent 4 }}
---
{{- /* The test's pod gets the same ways out. This is no hook, because helm test --logs expects each hook to be a pod. */}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "emm.metadata" (dict "root" . "name" (printf "%s-check" (include "emm.fullname" .))) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "emm.checkSelector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  egress:
    {{- include "emm.egress" . | nindent 4 }}
{{- end }}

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
{{- /* The commands' pods get the same egress. These are no hooks, because helm test --logs expects each hook to be a pod. */}}
{{- range $command := list "check" "recover" }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "emm.metadata" (dict "root" $ "name" (printf "%s-%s" (include "emm.fullname" $) $command)) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "emm.commandSelector" (list $ $command) | nindent 6 }}
  policyTypes: [Ingress, Egress]
  egress:
    {{- include "emm.egress" $ | nindent 4 }}
{{- end }}
{{- end }}

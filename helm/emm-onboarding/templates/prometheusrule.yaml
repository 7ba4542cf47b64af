{{- if .Values.prometheusRule.enabled }}
{{- $release := printf "job=%q, namespace=%q" (include "emm.fullname" .) .Release.Namespace }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "emm.metadata" (dict "root" . "labels" .Values.prometheusRule.labels) | nindent 2 }}
spec:
  {{- .Files.Get "files/alerts.yaml" | replace `job="emm-onboarding"` $release | replace "docs/operations.md" .Values.prometheusRule.runbookUrl | nindent 2 }}
{{- end }}

{{- if .Values.dashboard.enabled }}
{{- $name := printf "%s-dashboard" (include "emm.fullname" .) }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "emm.metadata" (dict "root" . "name" $name "labels" .Values.dashboard.labels) | nindent 2 }}
data:
  emm-onboarding.json: |
    {{- .Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}

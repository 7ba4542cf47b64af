{{- if .Values.serviceMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "emm.metadata" (dict "root" . "labels" .Values.serviceMonitor.labels) | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "emm.selector" . | nindent 6 }}
  endpoints:
    - port: management
      path: /actuator/prometheus
      interval: {{ .Values.serviceMonitor.interval }}
      {{- /* The alerts select this job. The operator would name it after whichever Service has the port. */}}
      relabelings:
        - targetLabel: job
          replacement: {{ include "emm.fullname" . | quote }}
        {{- /* The operator adds the port's name as this label, which would displace the webhook gauge's own. */}}
        - action: labeldrop
          regex: endpoint
{{- end }}

apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "emm.metadata" (dict "root" .) | nindent 2 }}
data:
  application.yaml: |
    {{- include "emm.settings" . | nindent 4 }}

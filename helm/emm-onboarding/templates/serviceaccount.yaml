{{- if include "emm.createsServiceAccount" . }}
{{- $annotations := deepCopy ((.Values.serviceAccount).annotations | default dict) }}
{{- with .Values.google.workloadIdentity }}
{{- $_ := set $annotations "iam.gke.io/gcp-service-account" . }}
{{- end }}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "emm.metadata" (dict "root" . "name" (include "emm.serviceAccountName" .) "annotations" $annotations) | nindent 2 }}
automountServiceAccountToken: false
{{- end }}

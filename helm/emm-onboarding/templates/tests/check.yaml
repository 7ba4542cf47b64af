apiVersion: v1
kind: Pod
metadata:
  name: {{ include "emm.fullname" . }}-check
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "emm.commandLabels" (list . "check") | nindent 4 }}
  annotations:
    {{- /* The pod stays until the next test, so that its log can be read. */}}
    {{- merge (dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation") .Values.podAnnotations | toYaml | nindent 4 }}
spec:
  {{- include "emm.commandPod" (list . "check") | nindent 2 }}

apiVersion: v1
kind: Pod
metadata:
  name: {{ include "emm.fullname" . }}-check
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- merge (include "emm.checkSelector" . | fromYaml) .Values.podLabels (.Values.commonLabels | default dict) | toYaml | nindent 4 }}
  annotations:
    {{- /* The pod stays until the next test, so that its log can be read. */}}
    {{- merge (dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation") .Values.podAnnotations | toYaml | nindent 4 }}
spec:
  restartPolicy: Never
  {{- include "emm.pod" . | nindent 2 }}
  {{- /* Rules about other pods are left out: one that spreads the replicas could leave this pod no node. */}}
  {{- with (.Values.affinity).nodeAffinity }}
  affinity:
    nodeAffinity:
      {{- toYaml . | nindent 6 }}
  {{- end }}
  containers:
    - name: {{ .Chart.Name }}
      args: [check]
      {{- include "emm.container" . | nindent 6 }}

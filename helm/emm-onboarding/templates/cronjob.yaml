{{- /* A template for the command recover, which never runs by itself: kubectl create job --from=cronjob/NAME starts it. */ -}}
apiVersion: batch/v1
kind: CronJob
metadata:
  {{- /* Argo CD would otherwise show the whole application as suspended. */}}
  {{- $annotations := dict "argocd.argoproj.io/ignore-healthcheck" "true" }}
  {{- include "emm.metadata" (dict "root" . "name" (include "emm.recoverName" .) "annotations" $annotations) | nindent 2 }}
spec:
  suspend: true
  schedule: "@yearly"
  jobTemplate:
    spec:
      {{- /* Exit status 1 means that something needs a person, and a second run would say the same. */}}
      backoffLimit: 0
      template:
        metadata:
          labels:
            {{- include "emm.commandLabels" (list . "recover") | nindent 12 }}
          {{- with .Values.podAnnotations }}
          annotations:
            {{- toYaml . | nindent 12 }}
          {{- end }}
        spec:
          {{- include "emm.commandPod" (list . "recover") | nindent 10 }}

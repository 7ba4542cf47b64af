{{/* The read-only volumes by name. Each is mounted whole under /etc/emm-onboarding, since the kubelet never updates a
     subPath mount and a renewed certificate has to reach the pod. */}}
{{- define "emm.files" -}}
settings:
  configMap:
    name: {{ include "emm.fullname" . | quote }}
{{- with .Values.database.passwordSecret.name }}
database:
  secret:
    secretName: {{ quote . }}
    defaultMode: 288 # 0440
    items:
      - {key: {{ quote $.Values.database.passwordSecret.key }}, path: spring.r2dbc.password}
{{- end }}
{{- with .Values.google.keySecret.name }}
google:
  secret:
    secretName: {{ quote . }}
    defaultMode: 288
    items:
      - {key: {{ quote $.Values.google.keySecret.key }}, path: key.json}
{{- end }}
{{- if .Values.callers.cluster }}
cluster:
  projected:
    defaultMode: 288
    sources:
      - serviceAccountToken: {path: token}
      - configMap:
          name: kube-root-ca.crt
          items:
            - {key: ca.crt, path: ca.crt}
{{- end }}
{{- with (.Values.tls).secretName }}
server-tls:
  secret:
    secretName: {{ quote . }}
    defaultMode: 288
    items:
      - {key: tls.crt, path: tls.crt}
      - {key: tls.key, path: tls.key}
{{- end }}
{{- with .Values.emm.webhooks }}
webhook-secrets:
  projected:
    defaultMode: 288
    sources:
      {{- range $name, $endpoint := . }}
      - secret:
          name: {{ quote $endpoint.secrets.name }}
          items:
            - {key: {{ $endpoint.secrets.key | default "secrets" | quote }}, path: emm.webhooks.{{ $name }}.secrets}
      {{- end }}
{{- end }}
{{- if include "emm.privateCa" . }}
{{- with .Values.privateCa }}
private-ca:
  {{- if .secretName }}
  secret:
    secretName: {{ quote .secretName }}
  {{- else }}
  configMap:
    name: {{ quote .configMapName }}
  {{- end }}
    items:
      - {key: {{ .key | default "ca.crt" | quote }}, path: ca.crt}
{{- end }}
trust-store:
  emptyDir:
    sizeLimit: 8Mi
{{- end }}
{{- end }}

{{/* Netty unpacks its native libraries in /tmp. */}}
{{- define "emm.volumes" -}}
- name: tmp
  emptyDir:
    sizeLimit: 64Mi
{{- range $name, $source := include "emm.files" . | fromYaml }}
- name: {{ $name }}
  {{- toYaml $source | nindent 2 }}
{{- end }}
{{- with .Values.extraVolumes }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{- define "emm.volumeMounts" -}}
- name: tmp
  mountPath: /tmp
{{- range $name, $_ := include "emm.files" . | fromYaml }}
- name: {{ $name }}
  mountPath: /etc/emm-onboarding/{{ $name }}
  readOnly: true
{{- end }}
{{- with .Values.extraVolumeMounts }}
{{ toYaml . }}
{{- end }}
{{- end }}

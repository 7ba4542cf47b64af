{{- define "emm.credentials" -}}
{{- if .Values.google.keySecret.name -}}
/etc/emm-onboarding/google/key.json
{{- else if .Values.google.workloadIdentity -}}
application-default
{{- else -}}
{{- fail "set google.workloadIdentity or google.keySecret.name: the service acts as the EMM's master account" -}}
{{- end -}}
{{- end }}

{{/* Every setting of the service, as one Spring configuration file. */}}
{{- define "emm.settings" -}}
{{- $emm := deepCopy .Values.emm -}}
{{- if and $emm.secrets.location (get $emm.secrets "replica-locations") -}}
{{- fail "emm.secrets.location and emm.secrets.replica-locations exclude each other: a regional secret has no replicas" -}}
{{- end -}}
{{- if and .Values.callers.cluster (pick ($emm.access | default dict) "issuer-token-file" "issuer-ca-file") -}}
{{- fail "callers.cluster sets emm.access.issuer-token-file and emm.access.issuer-ca-file: leave those out" -}}
{{- end -}}
{{- $_ := set $emm.google "credentials" (include "emm.credentials" .) -}}
{{- /* The replicas share the quota, and any one of them may use all of it. */ -}}
{{- $_ := set $emm.secrets "writes-per-minute" (int .Values.google.secretWritesPerMinute) -}}
{{- $imports := list -}}
{{- if .Values.database.passwordSecret.name -}}
{{- $imports = append $imports "configtree:/etc/emm-onboarding/database/" -}}
{{- end -}}
{{- range $emm.webhooks -}}
{{- $_ := unset . "secrets" -}}
{{- $imports = append $imports "configtree:/etc/emm-onboarding/webhook-secrets/" | uniq -}}
{{- end -}}
{{- range $group, $settings := $emm }}{{ if not $settings }}{{ $_ := unset $emm $group }}{{ end }}{{ end -}}
spring:
  {{- with $imports }}
  config:
    import: {{ join "," . }}
  {{- end }}
  r2dbc:
    url: {{ .Values.database.url | quote }}
    username: {{ .Values.database.username | quote }}
  security:
    oauth2:
      resourceserver:
        jwt:
          issuer-uri: {{ .Values.callers.issuer | quote }}
          audiences: {{ toJson .Values.callers.audiences }}
          {{- with .Values.callers.jwkSetUri }}
          jwk-set-uri: {{ quote . }}
          {{- end }}
{{- if (.Values.tls).secretName }}
  ssl.bundle.pem.server:
    reload-on-update: true
    keystore:
      certificate: file:/etc/emm-onboarding/server-tls/tls.crt
      private-key: file:/etc/emm-onboarding/server-tls/tls.key
server.ssl.bundle: server
{{- end }}
{{- with .Values.tracing.endpoint }}
management:
  opentelemetry.tracing.export.otlp.endpoint: {{ quote . }}
  tracing.sampling.probability: {{ $.Values.tracing.sampling }}
{{- end }}
emm:
  {{- toYaml $emm | nindent 2 }}
{{- end }}

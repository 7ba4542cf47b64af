{{- define "emm.name" -}}
{{ .Values.nameOverride | default .Chart.Name | trunc 63 | trimSuffix "-" }}
{{- end }}

{{- define "emm.fullname" -}}
{{- $name := include "emm.name" . -}}
{{- $derived := ternary .Release.Name (printf "%s-%s" .Release.Name $name) (contains $name .Release.Name) -}}
{{ .Values.fullnameOverride | default $derived | trunc 63 | trimSuffix "-" }}
{{- end }}

{{/* A name with a suffix, within the 63 characters of a label or a Service. Takes a list of the two. */}}
{{- define "emm.suffixed" -}}
{{ first . | trunc (len (last .) | sub 62 | int) | trimSuffix "-" }}-{{ last . }}
{{- end }}

{{- define "emm.selector" -}}
app.kubernetes.io/name: {{ include "emm.name" . | quote }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* A command's pod has a name of its own, so that the Service, the autoscaler and the disruption budget ignore it.
     Takes a list of the root and the command. */}}
{{- define "emm.commandSelector" -}}
app.kubernetes.io/name: {{ include "emm.suffixed" (list (include "emm.name" (first .)) (last .)) | quote }}
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
{{- end }}

{{- define "emm.commandLabels" -}}
{{- $values := (first .).Values -}}
{{ merge (include "emm.commandSelector" . | fromYaml) $values.podLabels ($values.commonLabels | default dict) | toYaml }}
{{- end }}

{{/* A CronJob's name has at most 52 characters. */}}
{{- define "emm.recoverName" -}}
{{ include "emm.fullname" . | trunc 44 | trimSuffix "-" }}-recover
{{- end }}

{{/* An object's metadata. Takes root, and optionally name, labels and annotations. The chart's own labels win. */}}
{{- define "emm.metadata" -}}
{{- $own := include "emm.selector" .root | fromYaml -}}
{{- $_ := set $own "app.kubernetes.io/version" .root.Chart.AppVersion -}}
{{- $_ := set $own "app.kubernetes.io/managed-by" .root.Release.Service -}}
name: {{ .name | default (include "emm.fullname" .root) | quote }}
namespace: {{ .root.Release.Namespace | quote }}
labels:
  {{- merge $own (.labels | default dict) (.root.Values.commonLabels | default dict) | toYaml | nindent 2 }}
{{- with .annotations }}
annotations:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}

{{/* "true", or nothing. */}}
{{- define "emm.createsServiceAccount" -}}
{{- if dig "serviceAccount" "create" true .Values.AsMap }}true{{ end -}}
{{- end }}

{{- define "emm.serviceAccountName" -}}
{{- $fallback := empty (include "emm.createsServiceAccount" .) | ternary "default" (include "emm.fullname" .) -}}
{{ (.Values.serviceAccount).name | default $fallback }}
{{- end }}

{{/* As for Docker, a repository's first part is a registry if it has a dot or a port, or is localhost. */}}
{{- define "emm.image" -}}
{{- $repository := .Values.image.repository -}}
{{- with (.Values.global).imageRegistry -}}
{{- $repository = printf "%s/%s" (trimSuffix "/" .) (regexReplaceAll "^([^/]*[.:][^/]*|localhost)/" $repository "") -}}
{{- end -}}
{{ $repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{/* The Deployment's replicas, or nothing to leave them to the autoscaler. Kubernetes goes back to one replica when
     the field is taken out by its only owner. So Helm repeats the live count until it has lost the field to the
     autoscaler, which it can tell only if it applies on the server's side. */}}
{{- define "emm.replicas" -}}
{{- if not .Values.autoscaling.enabled -}}
{{ .Values.replicas }}
{{- else if .Release.IsUpgrade -}}
{{- with lookup "apps/v1" "Deployment" .Release.Namespace (include "emm.fullname" .) -}}
{{- $handedOver := false -}}
{{- range .metadata.managedFields -}}
{{- if and (hasPrefix "helm" .manager) (eq .operation "Apply") -}}
{{- $handedOver = not (hasKey (dig "f:spec" dict .fieldsV1) "f:replicas") -}}
{{- end -}}
{{- end -}}
{{- if not $handedOver }}{{ .spec.replicas | default $.Values.replicas }}{{ end -}}
{{- end -}}
{{- end -}}
{{- end }}

{{/* What the Deployment's pods share with those of the commands check and recover, so that all have the same set-up. */}}

{{- define "emm.pod" -}}
serviceAccountName: {{ include "emm.serviceAccountName" . | quote }}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext:
  {{- include "emm.podSecurity" . | nindent 2 }}
{{- $pullSecrets := list }}
{{- range concat ((.Values.global).imagePullSecrets | default list) (.Values.image.pullSecrets | default list) }}
{{- $pullSecrets = append $pullSecrets (kindIs "string" . | ternary (dict "name" .) .) }}
{{- end }}
{{- with uniq $pullSecrets }}
imagePullSecrets:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- range $field, $value := pick .Values.AsMap "nodeSelector" "tolerations" "priorityClassName" }}
{{- if $value }}
{{ dict $field $value | toYaml }}
{{- end }}
{{- end }}
{{- with include "emm.initContainers" . | trim }}
initContainers:
  {{- . | nindent 2 }}
{{- end }}
volumes:
  {{- include "emm.volumes" . | nindent 2 }}
{{- end }}

{{- define "emm.container" -}}
image: {{ include "emm.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  {{- include "emm.containerSecurity" . | nindent 2 }}
env:
  - name: SPRING_CONFIG_ADDITIONAL_LOCATION
    value: file:/etc/emm-onboarding/settings/application.yaml
  # An older pod that restarts during an upgrade would refuse these settings in the ConfigMap.
  - name: EMM_SECRETS_SHARED_WRITES_PER_MINUTE
    value: {{ int .Values.google.secretWritesPerMinute | quote }}
  {{- if .Values.callers.cluster }}
  - name: EMM_ACCESS_ISSUER_TOKEN_FILE
    value: /etc/emm-onboarding/cluster/token
  - name: EMM_ACCESS_ISSUER_CA_FILE
    value: /etc/emm-onboarding/cluster/ca.crt
  {{- end }}
  {{- with include "emm.javaOptions" . }}
  - name: JDK_JAVA_OPTIONS
    value: {{ quote . }}
  {{- end }}
  {{- with .Values.extraEnv }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- with .Values.envFrom }}
envFrom:
  {{- toYaml . | nindent 2 }}
{{- end }}
resources:
  {{- toYaml .Values.resources | nindent 2 }}
volumeMounts:
  {{- include "emm.volumeMounts" . | nindent 2 }}
{{- end }}

{{/* The spec of a pod that runs one command to its end. Takes a list of the root and the command. */}}
{{- define "emm.commandPod" -}}
{{- $root := first . -}}
restartPolicy: Never
{{ include "emm.pod" $root }}
{{- /* Rules about other pods are left out: one that spreads the replicas could leave this pod no node. */}}
{{- with ($root.Values.affinity).nodeAffinity }}
affinity:
  nodeAffinity:
    {{- toYaml . | nindent 4 }}
{{- end }}
containers:
  - name: {{ $root.Chart.Name }}
    args: [{{ last . }}]
    {{- include "emm.container" $root | nindent 4 }}
{{- end }}

{{/* Native sidecars outlive the service, which needs its database until the last key is recorded. They start before
     the other init containers, which may need them too. */}}
{{- define "emm.initContainers" -}}
{{- if include "emm.privateCa" . }}
{{ include "emm.trustStoreBuilder" . }}
{{- end }}
{{- range .Values.sidecars }}
{{- $defaults := dict "restartPolicy" "Always" "securityContext" (include "emm.containerSecurity" $ | fromYaml) }}
{{ mergeOverwrite $defaults . | list | toYaml }}
{{- end }}
{{- range .Values.initContainers }}
{{- $defaults := dict "securityContext" (include "emm.containerSecurity" $ | fromYaml) }}
{{ mergeOverwrite $defaults . | list | toYaml }}
{{- end }}
{{- end }}

{{/* The ids are repeated from values.yaml for helm upgrade --reuse-values, which does not read a new chart's defaults.
     A parent chart's null can arrive as a value, so nulls are dropped here. */}}
{{- define "emm.podSecurity" -}}
{{- $context := dict "runAsNonRoot" true "seccompProfile" (dict "type" "RuntimeDefault") -}}
{{- $ids := dict "runAsUser" 65532 "runAsGroup" 65532 "fsGroup" 65532 -}}
{{- range $field, $value := dig "podSecurityContext" $ids .Values.AsMap -}}
{{- if not (kindIs "invalid" $value) }}{{ $_ := set $context $field $value }}{{ end -}}
{{- end -}}
{{ toYaml $context }}
{{- end }}

{{/* What the restricted Pod Security level asks of a container, and a read-only root. */}}
{{- define "emm.containerSecurity" -}}
{{- $hardened := dict "allowPrivilegeEscalation" false "readOnlyRootFilesystem" true "capabilities" (dict "drop" (list "ALL")) -}}
{{ mergeOverwrite $hardened (.Values.securityContext | default dict) | toYaml }}
{{- end }}

{{/* The proxy and the private CA are the JVM's own settings, so that every client in it follows them. They go in
     JDK_JAVA_OPTIONS, which leaves JAVA_TOOL_OPTIONS to the operator. */}}
{{- define "emm.javaOptions" -}}
{{- $options := list -}}
{{- with (.Values.proxy).url -}}
{{- $host := regexReplaceAll ":[0-9]+$" (urlParse .).host "" -}}
{{- range $scheme := list "http" "https" -}}
{{- $options = append $options (printf "-D%s.proxyHost=%s" $scheme $host) -}}
{{- $options = append $options (printf "-D%s.proxyPort=%s" $scheme (include "emm.ports" $.Values.proxy.url)) -}}
{{- end -}}
{{- $options = append $options (printf "-Dhttp.nonProxyHosts=%s" (include "emm.nonProxyHosts" $)) -}}
{{- end -}}
{{- if include "emm.privateCa" . -}}
{{- $options = append $options "-Djavax.net.ssl.trustStore=/etc/emm-onboarding/trust-store/cacerts" -}}
{{- $options = append $options "-Djavax.net.ssl.trustStorePassword=changeit" -}}
{{- end -}}
{{- range .Values.extraEnv -}}
{{- if and $options (eq .name "JDK_JAVA_OPTIONS") -}}
{{- fail "JDK_JAVA_OPTIONS in extraEnv would replace the options for proxy and privateCa: use JAVA_TOOL_OPTIONS" -}}
{{- end -}}
{{- end -}}
{{ join " " $options }}
{{- end }}

{{/* Loopback, GKE's metadata server and the cluster's API server are never behind a proxy. The JVM writes a suffix as *.example.com. */}}
{{- define "emm.nonProxyHosts" -}}
{{- $hosts := list "localhost" "127.*" "[::1]" "metadata.google.internal" "169.254.169.254" -}}
{{- if .Values.callers.cluster -}}
{{- $keys := .Values.callers.jwkSetUri | default .Values.callers.issuer | urlParse -}}
{{- $hosts = append $hosts (regexReplaceAll ":[0-9]+$" $keys.host "") -}}
{{- end -}}
{{- range .Values.proxy.noProxy -}}
{{- $hosts = append $hosts (regexReplaceAll "^\\." . "*.") -}}
{{- end -}}
{{ uniq $hosts | join "|" }}
{{- end }}

{{/* "true", or nothing. */}}
{{- define "emm.privateCa" -}}
{{- with .Values.privateCa -}}
{{- if and .configMapName .secretName }}{{ fail "privateCa.configMapName and privateCa.secretName exclude each other" }}{{ end -}}
{{- if or .configMapName .secretName }}true{{ end -}}
{{- end -}}
{{- end }}

{{- define "emm.trustStoreBuilder" -}}
- name: build-trust-store
  image: {{ include "emm.image" . | quote }}
  imagePullPolicy: {{ .Values.image.pullPolicy }}
  command:
    - sh
    - -euc
    - {{ .Files.Get "files/build-trust-store.sh" | toJson }}
    - build-trust-store
    - /etc/emm-onboarding/private-ca/ca.crt
    - /etc/emm-onboarding/trust-store
  securityContext:
    {{- include "emm.containerSecurity" . | nindent 4 }}
  resources:
    {{- toYaml .Values.resources | nindent 4 }}
  volumeMounts:
    - {name: private-ca, mountPath: /etc/emm-onboarding/private-ca, readOnly: true}
    - {name: trust-store, mountPath: /etc/emm-onboarding/trust-store}
{{- end }}

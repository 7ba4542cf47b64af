{{/* The ports of a URL, separated by commas: for each host the one that is written, or else the scheme's. */}}
{{- define "emm.ports" -}}
{{- $usual := hasPrefix "r2dbc" . | ternary "5432" (hasPrefix "https:" . | ternary "443" "80") -}}
{{- $ports := list -}}
{{- range regexFind "//[^/?#]+" . | splitList "," -}}
{{- $ports = append $ports (regexFind ":[0-9]+$" . | trimPrefix ":" | default $usual) -}}
{{- end -}}
{{ join "," $ports }}
{{- end }}

{{/* The URLs that the service calls, as a JSON list. */}}
{{- define "emm.urls" -}}
{{- $urls := list .Values.database.url .Values.callers.issuer .Values.callers.jwkSetUri .Values.tracing.endpoint (.Values.proxy).url -}}
{{- $urls = concat $urls (pluck "api-url" .Values.emm.google) (pluck "token-url" .Values.emm.google) -}}
{{- range .Values.emm.webhooks }}{{ $urls = append $urls .url }}{{ end -}}
{{ compact $urls | toJson }}
{{- end }}

{{/* Those of their hosts that look like Services of the cluster, separated by commas. */}}
{{- define "emm.serviceHosts" -}}
{{- $hosts := list -}}
{{- range include "emm.urls" . | fromJsonArray -}}
{{- range regexFind "//[^/?#]+" . | trimPrefix "//" | splitList "," -}}
{{- if regexMatch "^([\\w-]+|.+\\.svc(\\.[^:]*)?)(:[0-9]+)?$" . }}{{ $hosts = append $hosts . }}{{ end -}}
{{- end -}}
{{- end -}}
{{ uniq $hosts | join ", " }}
{{- end }}

{{/* A policy cannot name a host, so egress is limited by port: DNS, HTTPS and each address in the values. */}}
{{- define "emm.egress" -}}
{{- $ports := list "443" -}}
{{- range include "emm.urls" . | fromJsonArray }}{{ $ports = concat $ports (include "emm.ports" . | splitList ",") }}{{ end -}}
{{- /* The API server's Service has port 443, and most clusters map that to 6443. */ -}}
{{- if .Values.callers.cluster }}{{ $ports = append $ports "6443" }}{{ end -}}
{{- range .Values.networkPolicy.targetPorts }}{{ $ports = append $ports (int . | toString) }}{{ end -}}
- ports:
    - port: 53
      protocol: UDP
    - port: 53
    {{- range uniq $ports }}
    - port: {{ atoi . }}
    {{- end }}
{{- if .Values.google.workloadIdentity }}
{{- /* GKE's metadata server, with Dataplane V2 and without. */}}
- to:
    - ipBlock:
        cidr: 169.254.169.254/32
  ports:
    - port: 80
    - port: 8080
- to:
    - ipBlock:
        cidr: 169.254.169.252/32
  ports:
    - port: 987
    - port: 988
{{- end }}
{{- with .Values.networkPolicy.extraEgress }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{- $service := .Values.service | default dict }}
{{- $type := $service.type | default "ClusterIP" }}
{{- $port := int ($service.port | default 8080) }}
{{- if and (eq $type "ClusterIP") (eq $port 8081) }}
{{- fail "service.port must not be 8081, which is the port of the metrics" }}
{{- end }}
{{- if and (eq $type "ClusterIP") $service.nodePort }}
{{- fail "service.nodePort needs service.type NodePort or LoadBalancer" }}
{{- end }}
{{- if and (ne $type "LoadBalancer") $service.loadBalancerSourceRanges }}
{{- fail "service.loadBalancerSourceRanges needs service.type LoadBalancer" }}
{{- end }}
apiVersion: v1
kind: Service
metadata:
  {{- include "emm.metadata" (dict "root" . "labels" $service.labels "annotations" $service.annotations) | nindent 2 }}
spec:
  type: {{ $type }}
  {{- with $service.loadBalancerSourceRanges }}
  loadBalancerSourceRanges: {{ toJson . }}
  {{- end }}
  selector:
    {{- include "emm.selector" . | nindent 4 }}
  ports:
    - name: http
      port: {{ $port }}
      targetPort: http
      {{- with $service.nodePort }}
      nodePort: {{ int . }}
      {{- end }}
      {{- if (.Values.tls).secretName }}
      appProtocol: https
      {{- end }}
{{- if ne $type "ClusterIP" }}
---
{{- /* The metrics ask for no token, so their port goes on a Service that stays inside the cluster. */}}
apiVersion: v1
kind: Service
metadata:
  {{- include "emm.metadata" (dict "root" . "name" (include "emm.suffixed" (list (include "emm.fullname" .) "metrics"))) | nindent 2 }}
spec:
  selector:
    {{- include "emm.selector" . | nindent 4 }}
  ports:
{{- end }}
    - name: management
      port: 8081
      targetPort: management

apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "emm.metadata" (dict "root" .) | nindent 2 }}
spec:
  {{- with include "emm.replicas" . }}
  replicas: {{ . }}
  {{- end }}
  strategy:
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  selector:
    matchLabels:
      {{- include "emm.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "emm.selector" . | fromYaml) .Values.podLabels (.Values.commonLabels | default dict) | toYaml | nindent 8 }}
      annotations:
        checksum/settings: {{ include "emm.settings" . | sha256sum | quote }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "emm.pod" . | nindent 6 }}
      {{- /* A key in flight needs two calls: the one that mints it and the one that stores it. The rest covers the
             preStop sleep and the JVM's exit. */}}
      terminationGracePeriodSeconds: {{ .Values.emm.google.timeout | trimSuffix "s" | atoi | mul 2 | add 30 }}
      topologySpreadConstraints:
        {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
        - topologyKey: {{ . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels:
              {{- include "emm.selector" $ | nindent 14 }}
        {{- end }}
      {{- with .Values.affinity }}
      affinity:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      containers:
        - name: {{ .Chart.Name }}
          {{- include "emm.container" . | nindent 10 }}
          ports:
            - name: http
              containerPort: 8080
            - name: management
              containerPort: 8081
          startupProbe:
            httpGet:
              path: /actuator/health/liveness
              port: management
            periodSeconds: 2
            {{- /* Five minutes, since the start includes any migration. */}}
            failureThreshold: 150
          livenessProbe:
            httpGet:
              path: /actuator/health/liveness
              port: management
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet:
              path: /actuator/health/readiness
              port: management
            {{- /* The service must answer 503 before the probe gives up: EmmDatabaseUnreachable counts those answers. */}}
            periodSeconds: 5
            timeoutSeconds: 5
          lifecycle:
            {{- /* Requests keep arriving until every node has dropped the pod from the Service. */}}
            preStop:
              sleep:
                seconds: 5

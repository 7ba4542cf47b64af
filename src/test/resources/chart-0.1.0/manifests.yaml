# What chart 0.1.0 renders for values.yaml, without the text of the dashboard and of the alerts.
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: prod-emm-onboarding
  namespace: "emm"
  labels:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/managed-by: Helm
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: emm-onboarding
      app.kubernetes.io/instance: "prod"
  policyTypes: [Ingress, Egress]
  ingress:
    - ports:
        - port: http
      from:
        - podSelector: {}
    - ports:
        - port: management
      from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
  egress:
    - ports:
        - port: 53
          protocol: UDP
        - port: 53
        - port: 443
        - port: 6432
        - port: 8443
        - port: 4318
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
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: prod-emm-onboarding
  namespace: "emm"
  labels:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/managed-by: Helm
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: emm-onboarding
      app.kubernetes.io/instance: "prod"
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: prod-emm-onboarding
  namespace: "emm"
  labels:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/managed-by: Helm
  annotations:
    iam.gke.io/gcp-service-account: "master@acme.iam.gserviceaccount.com"
automountServiceAccountToken: false
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: prod-emm-onboarding
  namespace: "emm"
  labels:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/managed-by: Helm
data:
  application.yaml: |
    spring:
      config:
        import: configtree:/etc/emm-onboarding/database/
      r2dbc:
        url: "r2dbc:postgresql://postgres:6432/emm?sslMode=require"
        username: "emm"
      security:
        oauth2:
          resourceserver:
            jwt:
              issuer-uri: "https://issuer.example.com"
              audiences: ["emm-onboarding"]
              jwk-set-uri: "https://keys.example.com:8443/jwks"
    management:
      opentelemetry.tracing.export.otlp.endpoint: "http://otel:4318/v1/traces"
      tracing.sampling.probability: 0.1
    emm:
      access:
        read:
        - auditor
      google:
        credentials: /etc/emm-onboarding/google/key.json
        timeout: 30s
      secrets:
        prefix: prod-
        project: acme
        writes-per-minute: 300
      work:
        lease: 90s
---
apiVersion: v1
kind: ConfigMap
metadata:
  labels:
    app.kubernetes.io/instance: prod
    app.kubernetes.io/managed-by: Helm
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/version: 0.1.0
    grafana_dashboard: "1"
  name: prod-emm-onboarding-dashboard
  namespace: emm
---
apiVersion: v1
kind: Service
metadata:
  name: prod-emm-onboarding
  namespace: "emm"
  labels:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/managed-by: Helm
spec:
  selector:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
  ports:
    - name: http
      port: 8080
      targetPort: http
    - name: management
      port: 8081
      targetPort: management
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: prod-emm-onboarding
  namespace: "emm"
  labels:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/managed-by: Helm
spec:
  strategy:
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  selector:
    matchLabels:
      app.kubernetes.io/name: emm-onboarding
      app.kubernetes.io/instance: "prod"
  template:
    metadata:
      labels:
        app.kubernetes.io/instance: prod
        app.kubernetes.io/name: emm-onboarding
        team: devices
      annotations:
        checksum/settings: "81dac8521d962a95571b0efb66aa5374512dfaa5b184bec78a8c180aead1687c"
        owner: devices
    spec:
      serviceAccountName: prod-emm-onboarding
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 90
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: emm-onboarding
              app.kubernetes.io/instance: "prod"
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: emm-onboarding
              app.kubernetes.io/instance: "prod"
      imagePullSecrets:
        - name: "registry"
      nodeSelector:
        pool: private
      tolerations:
        - key: private
          operator: Exists
      initContainers:
        - image: proxy
          name: cloud-sql-proxy
          restartPolicy: Always
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop:
              - ALL
            readOnlyRootFilesystem: true
      containers:
        - name: emm-onboarding
          image: "registry.example.com/emm-onboarding:0.1.0"
          imagePullPolicy: IfNotPresent
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          env:
            - name: SPRING_CONFIG_ADDITIONAL_LOCATION
              value: file:/etc/emm-onboarding/settings/application.yaml
            - name: JAVA_TOOL_OPTIONS
              value: -Xmx300m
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
            periodSeconds: 5
            timeoutSeconds: 3
          lifecycle:
            preStop:
              sleep:
                seconds: 5
          resources:
            limits:
              memory: 768Mi
            requests:
              cpu: 500m
              memory: 512Mi
          volumeMounts:
            - name: tmp
              mountPath: /tmp
            - name: settings
              mountPath: /etc/emm-onboarding/settings
              readOnly: true
            - name: database
              mountPath: /etc/emm-onboarding/database
              readOnly: true
            - name: google
              mountPath: /etc/emm-onboarding/google
              readOnly: true
            - mountPath: /etc/ca
              name: ca
            - mountPath: /etc/tls
              name: tls
      volumes:
        - name: tmp
          emptyDir:
            sizeLimit: 64Mi
        - name: settings
          configMap:
            name: prod-emm-onboarding
        - name: database
          secret:
            secretName: "emm-database"
            defaultMode: 288 # 0440
            items:
              - key: "password"
                path: spring.r2dbc.password
        - name: google
          secret:
            secretName: "emm-master"
            defaultMode: 288 # 0440
            items:
              - key: "key.json"
                path: key.json
        - configMap:
            name: database-ca
          name: ca
        - name: tls
          secret:
            secretName: database-client
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: prod-emm-onboarding
  namespace: "emm"
  labels:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/managed-by: Helm
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: prod-emm-onboarding
  minReplicas: 2
  maxReplicas: 4
  metrics:
    - type: ContainerResource
      containerResource:
        container: emm-onboarding
        name: cpu
        target:
          type: Utilization
          averageUtilization: 75
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: prod-emm-onboarding
  namespace: "emm"
  labels:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/managed-by: Helm
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: prod-emm-onboarding
  namespace: "emm"
  labels:
    app.kubernetes.io/name: emm-onboarding
    app.kubernetes.io/instance: "prod"
    app.kubernetes.io/version: "0.1.0"
    app.kubernetes.io/managed-by: Helm
    release: prometheus
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: emm-onboarding
      app.kubernetes.io/instance: "prod"
  endpoints:
    - port: management
      path: /actuator/prometheus
      interval: 30s

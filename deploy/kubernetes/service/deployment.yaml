# Reads AUTH_TOKEN and REDIS_URL from the secret "defeq". The autoscaler sets the number of replicas.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: defeq
spec:
  selector:
    matchLabels: { app.kubernetes.io/name: defeq }
  strategy:
    rollingUpdate: { maxUnavailable: 0 }
  template:
    metadata:
      labels: { app.kubernetes.io/name: defeq }
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Above the pause before SIGTERM and SHUTDOWN_GRACE_MS together.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/name: defeq }
      containers:
        - name: defeq
          image: defeq
          ports:
            - { name: http, containerPort: 8080 }
          envFrom:
            - secretRef: { name: defeq }
          # The number of workers and the size of their heaps follow the limits.
          resources:
            requests: { cpu: "2", memory: 2Gi }
            limits: { cpu: "2", memory: 2Gi }
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            httpGet: { path: /readyz, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
          lifecycle:
            # SIGTERM makes it refuse new work at once, so first let the Service stop sending any.
            preStop:
              exec: { command: [sleep, "5"] }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }

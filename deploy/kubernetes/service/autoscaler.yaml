apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: defeq
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: defeq }
  minReplicas: 2
  maxReplicas: 10
  # Not by memory: caches and heaps stay large after the load has gone.
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
  behavior:
    # A new replica starts with cold caches, so keep a warm one through a lull.
    scaleDown: { stabilizationWindowSeconds: 600 }

apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: defeq
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app.kubernetes.io/name: defeq }

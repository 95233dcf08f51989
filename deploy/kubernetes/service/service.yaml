apiVersion: v1
kind: Service
metadata:
  name: defeq
spec:
  selector: { app.kubernetes.io/name: defeq }
  ports:
    - { name: http, port: 8080, targetPort: http }

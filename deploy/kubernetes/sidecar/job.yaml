# A job with defeq beside it as a native sidecar (Kubernetes 1.29 or later): it starts before the checker,
# stops after it, and is reachable only from inside the pod.
apiVersion: batch/v1
kind: Job
metadata:
  name: check-proofs
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      initContainers:
        - name: defeq
          image: defeq
          restartPolicy: Always
          env:
            - { name: HOST, value: 127.0.0.1 }
          resources:
            requests: { cpu: "2", memory: 2Gi }
            limits: { cpu: "2", memory: 2Gi }
          # The kubelet's HTTP probes cannot reach the pod's loopback, so these run inside the container.
          startupProbe:
            exec: { command: [node, /app/healthcheck.mjs, /readyz] }
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            exec: { command: [node, /app/healthcheck.mjs] }
            periodSeconds: 15
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
      containers:
        # Put your checker here. This one asks whether (λx. x) y and y are convertible.
        - name: checker
          image: defeq
          env:
            - { name: DEFEQ_URL, value: "http://127.0.0.1:8080" }
          command:
            - node
            - --input-type=module
            - --eval
            - |
              const goal = { context: [{}], lhs: { app: [{ lam: { var: 0 } }, { var: 0 }] }, rhs: { var: 0 } };
              const answer = await fetch(`${process.env.DEFEQ_URL}/v1/convert`, {
                method: "POST",
                headers: { "content-type": "application/json" },
                body: JSON.stringify({ goals: [goal] }),
              });
              console.log((await answer.json()).results[0].verdict);
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }

apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [job.yaml]
images:
  # Name the image that you built and pushed.
  - { name: defeq, newName: defeq, newTag: 0.1.0 }

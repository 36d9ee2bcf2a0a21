apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: designpoint
images:
  # Set newName to where you pushed the image.
  - {name: designpoint, newName: designpoint, newTag: 0.1.0}
resources:
  - settings.yaml
  - gateway.yaml
  - transform.yaml
  - solver.yaml
  - sampler.yaml
  - structural.yaml
  - inspection.yaml
  - composite.yaml
  - postgres.yaml
  - ray.yaml
  - network-policies.yaml

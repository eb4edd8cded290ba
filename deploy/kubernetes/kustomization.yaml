# One job, in a namespace of its own, on a topic of up to 16 partitions. See docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - worker.yaml
  - coordinator.yaml
  - services.yaml
  - scaling.yaml

patches:
  - path: pod.yaml
    target: {kind: Deployment}

images:
  - name: edgesketch
    newTag: 0.1.0

configMapGenerator:
  - name: edgesketch
    literals:
      # KEDA looks this name up in its own namespace, so it has to be the full one.
      - EDGESKETCH_BROKERS=kafka.kafka.svc.cluster.local:9093
      - EDGESKETCH_TOPICS=follows
      - EDGESKETCH_JOB=social
      - EDGESKETCH_HTTP=0.0.0.0:9464
      - EDGESKETCH_LOG_FORMAT=json
      - EDGESKETCH_SHUTDOWN_TIMEOUT=20s
      - |-
        EDGESKETCH_KAFKA_PROPERTY=security.protocol=SASL_SSL
        sasl.mechanism=PLAIN
        ssl.ca.location=/etc/edgesketch/kafka/ca.crt
      - |-
        EDGESKETCH_KAFKA_PROPERTY_FILE=sasl.username=/etc/edgesketch/kafka/username
        sasl.password=/etc/edgesketch/kafka/password

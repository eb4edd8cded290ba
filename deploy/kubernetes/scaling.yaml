# Needs KEDA, which asks for one worker for each lagThreshold messages of the group's lag.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: edgesketch-worker
spec:
  scaleTargetRef:
    name: edgesketch-worker
  minReplicaCount: 1
  # The number of partitions. KEDA stays below this by itself where there are fewer.
  maxReplicaCount: 16
  advanced:
    horizontalPodAutoscalerConfig:
      # Each change stops all workers and moves most partitions, which itself adds lag for a while.
      # So steps are few and large, and follow only a lag that lasts.
      behavior:
        scaleUp:
          stabilizationWindowSeconds: 180
          policies:
            - {type: Percent, value: 100, periodSeconds: 300}
        scaleDown:
          stabilizationWindowSeconds: 1800
          policies:
            - {type: Percent, value: 50, periodSeconds: 1800}
  triggers:
    - type: kafka
      metadata:
        bootstrapServersFromEnv: EDGESKETCH_BROKERS
        # With EDGESKETCH_GROUP_ID, name that variable here.
        consumerGroupFromEnv: EDGESKETCH_JOB
        # Offsets are committed only with segments, so workers that keep up still show a lag of
        # one --publish-interval of input. This is four such intervals of 5 s, for a worker that
        # reads 500,000 messages a second.
        lagThreshold: "10000000"
        # An offset that stands still may only be waiting for its segment.
        excludePersistentLag: "false"
        allowIdleConsumers: "false"
        offsetResetPolicy: earliest
        # KEDA's default is older than any protocol that Kafka 4 speaks.
        version: 2.8.0
        tls: enable
        sasl: plaintext
      authenticationRef:
        name: edgesketch-kafka
---
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: edgesketch-kafka
spec:
  secretTargetRef:
    - {parameter: username, name: edgesketch-kafka, key: username}
    - {parameter: password, name: edgesketch-kafka, key: password}
    - {parameter: ca, name: edgesketch-kafka, key: ca.crt}

apiVersion: apps/v1
kind: Deployment
metadata:
  name: edgesketch-worker
spec:
  # The number of replicas is left to scaling.yaml. New workers all join at once, since replacing
  # them one by one would cost two rebalances for each.
  strategy:
    rollingUpdate: {maxSurge: 100%, maxUnavailable: 0}
  selector:
    matchLabels:
      app.kubernetes.io/name: edgesketch
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: edgesketch
        app.kubernetes.io/component: worker
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: edgesketch
              app.kubernetes.io/component: worker
      containers:
        - name: edgesketch
          args: [worker]
          resources:
            # For the default --memory of 256 MiB, however many partitions it is left with.
            # A limit on the CPU would only add lag.
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 512Mi}

apiVersion: apps/v1
kind: Deployment
metadata:
  name: edgesketch-coordinator
spec:
  # One leads, and the other stands by. Both serve the page.
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: edgesketch
      app.kubernetes.io/component: coordinator
  template:
    metadata:
      labels:
        app.kubernetes.io/name: edgesketch
        app.kubernetes.io/component: coordinator
    spec:
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: edgesketch
              app.kubernetes.io/component: coordinator
      containers:
        - name: edgesketch
          args: [coordinator]
          resources:
            # 16 x 0.3 MiB + 240 MiB, and a quarter more.
            requests: {cpu: 250m, memory: 320Mi}
            limits: {memory: 320Mi}

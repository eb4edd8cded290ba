# What the pods of workers and coordinators have in common, as a patch to both.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      # Longer than --shutdown-timeout, so that the last segments get written.
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      # Else a Service named edgesketch-NAME would add variables that look like settings.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: edgesketch
          image: edgesketch
          envFrom:
            - configMapRef: {name: edgesketch}
          ports:
            - {name: http, containerPort: 9464}
          # /healthz also fails while brokers or the registry are away, which no restart mends.
          livenessProbe:
            httpGet: {path: /livez, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
            periodSeconds: 5
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: kafka, mountPath: /etc/edgesketch/kafka, readOnly: true}
      volumes:
        - name: kafka
          secret: {secretName: edgesketch-kafka, defaultMode: 0440}

# All workers and coordinators of one job must share a `job` label that begins with "edgesketch".
# No rule looks at the age of a segment or a report, since both grow while a job is idle.
groups:
  - name: edgesketch
    rules:
      # A coordinator also sees the partitions that no worker holds.
      - record: job:edgesketch_stalled_partitions:count
        expr: |
          count by (job) (
            group by (job, topic, partition) (
              edgesketch_partition_stalled == 1 or edgesketch_report_stalled == 1))

      - alert: EdgesketchStalled
        expr: job:edgesketch_stalled_partitions:count
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.job }} makes no progress on {{ $value }} of its partitions."
          action: >-
            Check that workers run, and read their /healthz and logs. They may be waiting for the
            schema registry or the state topic, or have stopped after lost input.

      # Discovery drops a target that is gone, so the job is remembered for a day.
      - alert: EdgesketchNoLeader
        expr: |
          group by (job) (last_over_time(up{job=~"edgesketch.*"}[1d]))
          unless on (job) edgesketch_coordinator_leader == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "No coordinator of {{ $labels.job }} leads, so no reports are made."
          action: Start a coordinator, or read why it stopped in its log.

      - alert: EdgesketchUnhealthy
        expr: |
          count by (job) (edgesketch_healthy == 0)
          unless on (job) job:edgesketch_stalled_partitions:count
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The health check fails on {{ $value }} of the processes of {{ $labels.job }}."
          action: >-
            Read /healthz. Most likely the brokers do not answer. The job goes on by itself when
            they do.

      - alert: EdgesketchDown
        expr: up{job=~"edgesketch.*"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} of {{ $labels.job }} cannot be scraped."
          action: Read its log. If it runs, check that Prometheus can reach its --http address.

      - alert: EdgesketchRestarting
        expr: changes(process_start_time_seconds{job=~"edgesketch.*"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} of {{ $labels.job }} keeps restarting."
          action: >-
            Read the end of its last log. If that names no error, it probably ran out of memory.

      # Lag is measured against the workers' pace, so that the rule fits a job of any size.
      - alert: EdgesketchBehind
        expr: |
          sum by (job) (max by (job, topic, partition) (edgesketch_report_lag_messages)) > 10000
          > 300 * sum by (job) (rate(edgesketch_messages_total[5m]))
          unless on (job) job:edgesketch_stalled_partitions:count
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The reports of {{ $labels.job }} are more than five minutes of reading behind."
          action: >-
            Unless the lag is falling, add workers, up to one for each partition. If the workers
            have no lag of their own, raise --snapshot-rate.

      - alert: EdgesketchRejecting
        expr: |
          sum by (job, reason) (rate(edgesketch_rejected_messages_total[10m]))
          / on (job) group_left sum by (job) (rate(edgesketch_messages_total[10m])) > 0.01
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.job }} rejects {{ $value | humanizePercentage }} of its messages as
            {{ $labels.reason }}.
          action: >-
            Read the job's rejected topic, and mend the producer or the input flags. For late
            events, raise --grace.

      - alert: EdgesketchIncomplete
        expr: |
          group by (job) (
            edgesketch_report_complete == 0 and edgesketch_coordinator_leader == 1)
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The reports of {{ $labels.job }} leave out part of the input."
          action: >-
            Read the report's notes. Lost input stays lost, so start a new job or silence this alert.

      - alert: EdgesketchRebalancing
        expr: max by (job) (increase(edgesketch_rebalances_total[10m])) > 5
        for: 20m
        labels: {severity: warning}
        annotations:
          summary: "The workers of {{ $labels.job }} keep rebalancing."
          action: Look for a worker that keeps dying or pausing, or for a restless autoscaler.

rule_files: [alerts.yml]

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="designpoint", component="solver", instance="a"}', values: '1x5 stale'}
      - {series: 'up{job="designpoint", component="sampler", instance="b"}', values: '1x5 0x20'}
      - {series: 'up{job="designpoint", component="sampler", instance="c"}', values: '1x25'}
    alert_rule_test:
      - {alertname: DesignpointServiceDown, eval_time: 5m, exp_alerts: []}
      - alertname: DesignpointServiceDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, component: solver}
            exp_annotations: {summary: "No replica of solver answers."}

  - interval: 1m
    input_series:
      - {series: 'designpoint_database_up{instance="a"}', values: '0x20'}
      - {series: 'designpoint_database_up{instance="b"}', values: '1x5 0x14'}
    alert_rule_test:
      - {alertname: DesignpointDatabaseDown, eval_time: 5m, exp_alerts: []}
      - alertname: DesignpointDatabaseDown
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No gateway can reach the job database."}

  - interval: 1m
    input_series:
      - {series: 'designpoint_calls_total{service="gateway", code="OK"}', values: '0+60x40'}
      - {series: 'designpoint_calls_total{service="gateway", code="INVALID_ARGUMENT"}', values: '0+60x40'}
      - {series: 'designpoint_calls_total{service="gateway", code="INTERNAL"}', values: '0x15 0+30x24'}
    alert_rule_test:
      - {alertname: DesignpointCallsFailing, eval_time: 15m, exp_alerts: []}
      - alertname: DesignpointCallsFailing
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, service: gateway}
            exp_annotations: {summary: "Over 5% of calls to gateway fail on our side."}

  - interval: 1m
    input_series:
      - {series: 'designpoint_calls_total{service="sampler", code="RESOURCE_EXHAUSTED"}', values: '0+60x30'}
    alert_rule_test:
      - {alertname: DesignpointOverloaded, eval_time: 5m, exp_alerts: []}
      - alertname: DesignpointOverloaded
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, service: sampler}
            exp_annotations: {summary: "sampler keeps refusing calls; add replicas."}

  - interval: 1m
    input_series:
      - {series: 'designpoint_queue_age_seconds', values: '3000+60x120'}
      - {series: 'designpoint_job_attempts_total{outcome="finished"}', values: '0+1x40 40x80'}
    alert_rule_test:
      - {alertname: DesignpointQueueStalled, eval_time: 40m, exp_alerts: []}
      - alertname: DesignpointQueueStalled
        eval_time: 90m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "A job is over an hour old, and no case has ended for 30 minutes."}

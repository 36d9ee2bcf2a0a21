global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: designpoint
    # A name gives one address for each replica, in compose and behind a headless Service alike.
    dns_sd_configs:
      - names: [gateway, transform, solver, sampler, structural, inspection, composite]
        type: A
        port: 9464
    relabel_configs:
      - {source_labels: [__meta_dns_name], target_label: component}

apiVersion: 1
providers:
  - name: designpoint
    type: file
    options: {path: /etc/grafana/dashboards}

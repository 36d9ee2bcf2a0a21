# One image for all seven services, for Ray, and for the command line.
ARG BASE=python:3.12-slim-bookworm

# hadolint ignore=DL3006
FROM ${BASE} AS build
WORKDIR /source
COPY pyproject.toml requirements.lock README.md ./
COPY services services
# Kernels are compiled for this machine's processor. On another kind they compile again, once.
RUN python3 -m venv /opt/designpoint \
    && /opt/designpoint/bin/pip install --no-cache-dir --constraint requirements.lock '.[waves]' \
    && /opt/designpoint/bin/python -m designpoint.warm_up

# hadolint ignore=DL3006
FROM ${BASE}
COPY --from=build /opt/designpoint /opt/designpoint
COPY examples /opt/designpoint/examples
COPY deploy/entrypoint.sh /opt/designpoint/bin/entrypoint.sh
# Only /tmp need be writable. Ray asks cloud metadata services about the machine unless its home
# holds a bootstrap file.
ENV PATH=/opt/designpoint/bin:$PATH \
    HOME=/home/designpoint \
    XDG_CACHE_HOME=/tmp/cache \
    MPLCONFIGDIR=/tmp/matplotlib \
    RAY_USAGE_STATS_ENABLED=0 \
    RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/ \
    RAY_AUTH_MODE=token
RUN useradd --uid 10001 --create-home designpoint \
    && echo '{}' > /home/designpoint/ray_bootstrap_config.yaml
USER 10001
WORKDIR /opt/designpoint
# A build that cannot run a study as its own user fails here.
RUN XDG_CACHE_HOME=/tmp/smoke designpoint run examples/jacket-brace.yaml --samples 1e6 \
    && rm -rf /tmp/smoke
EXPOSE 50051 9464
ENTRYPOINT ["sh", "/opt/designpoint/bin/entrypoint.sh"]
CMD ["serve", "all"]

# One image for every part of the service: solarops, Airflow and Celery.
FROM python:3.11-slim

# The owner of the inbox on the host. `solarops init` writes it to .env.
ARG SERVICE_UID=50000
RUN test "$SERVICE_UID" -ne 0 \
    && useradd --uid "$SERVICE_UID" --non-unique --no-log-init --create-home solarops \
    && install -d -o solarops /srv/solarops /srv/solarops/airflow

COPY pyproject.toml constraints.txt README.md /tmp/source/
COPY solarops /tmp/source/solarops
COPY dags /tmp/source/dags
COPY sql /tmp/source/sql
RUN pip install --no-cache-dir --constraint /tmp/source/constraints.txt "/tmp/source[celery]" \
    && rm -r /tmp/source

USER solarops
WORKDIR /srv/solarops
ENV PYTHONUNBUFFERED=1
CMD ["solarops", "--help"]

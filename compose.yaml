# The dashboard, at http://127.0.0.1:8501:  docker compose up -d --build
# With Dask workers:  BUBBLEGW_SCHEDULER=tcp://scheduler:8786 docker compose --profile dask up -d --build
# Settings come from the environment or from a file .env here; see docs/hosting.md.
name: bubblegw

x-service: &service
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

# Whoever reaches a Dask scheduler can run code on it: it has no published port, and a network with no way out.
x-dask: &dask
  <<: *service
  profiles: [dask]
  networks: [dask]
  healthcheck: { disable: true } # the image's check is the dashboard's

services:
  app:
    <<: *service
    ports: ["127.0.0.1:${BUBBLEGW_PORT:-8501}:8501"] # there is no login: put deploy/nginx.conf in front
    volumes: ["cache:/cache", "./deploy/data:/data:ro"]
    networks: [default, dask]
    environment:
      BUBBLEGW_CACHE_MB: ${BUBBLEGW_CACHE_MB:-}
      BUBBLEGW_WORKERS: ${BUBBLEGW_WORKERS:-}
      BUBBLEGW_SCHEDULER: ${BUBBLEGW_SCHEDULER:-}
      BUBBLEGW_PULSAR_DATA: ${BUBBLEGW_PULSAR_DATA:-}
      STREAMLIT_SERVER_MAX_UPLOAD_SIZE: ${STREAMLIT_SERVER_MAX_UPLOAD_SIZE:-10}

  scheduler:
    <<: *dask
    command: [dask, scheduler, --port, "8786", --no-dashboard]

  worker:
    <<: *dask
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-nanny, --no-dashboard]
    depends_on: [scheduler]
    deploy: { replicas: 2 }
    environment:
      OMP_NUM_THREADS: "1"
      OPENBLAS_NUM_THREADS: "1"

networks:
  dask:
    internal: true

volumes:
  cache:

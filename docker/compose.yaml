# A scheduler and as many workers as you like, on one machine. DATA holds the pipeline, its input and its output.
#   export DATA=/path/to/survey OWNER="$(id -u):$(id -g)"
#   docker compose -f docker/compose.yaml build
#   docker compose -f docker/compose.yaml up --detach --scale worker=4
#   docker compose -f docker/compose.yaml run --rm run
name: obcproc

x-common: &common
  image: obcproc
  pull_policy: never
  user: ${OWNER:-1000:1000}
  init: true

services:
  scheduler:
    <<: *common
    build:
      context: ..
      dockerfile: docker/Dockerfile
    command: [dask, scheduler, --host, scheduler, --port, "8786", --dashboard-address, "scheduler:8787"]
    # Only the dashboard is published, and only to this machine. Whoever reaches port 8786 can run code.
    ports: ["127.0.0.1:8787:8787"]

  worker:
    <<: *common
    command: [dask, worker, "tcp://scheduler:8786", --nworkers, "1", --nthreads, "1", --no-dashboard,
              --dashboard-address, "127.0.0.1:0"]
    volumes: ["${DATA:?Set DATA to the folder of the survey}:/data:ro", "cache:/cache"]
    depends_on: [scheduler]
    restart: on-failure
    scale: 2

  run:
    <<: *common
    command: [obcproc, run, "${PIPELINE:-pipeline.yaml}", --scheduler, "tcp://scheduler:8786"]
    volumes: ["${DATA:?Set DATA to the folder of the survey}:/data", "cache:/cache"]
    depends_on: [scheduler]
    profiles: [run]

volumes:
  cache:

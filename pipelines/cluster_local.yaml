# A Dask cluster on this machine. It listens on loopback only.
#   obcproc run cluster_local.yaml
input:
  files: [line.sgy]
cluster:
  kind: local
  workers: 4               # leave it out for one on each core

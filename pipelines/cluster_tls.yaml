# TLS, so that only holders of a certificate can use the cluster. docs/clusters.md shows how to make the files.
#   obcproc run cluster_tls.yaml                                starts a local cluster
#   obcproc run cluster_tls.yaml --scheduler tls://HOST:8786    uses a running one
# With a job queue's `kind`, its scheduler and workers get the same files.
input:
  files: [line.sgy]
cluster:
  tls:
    ca_file: tls/cert.pem  # a certificate that signs itself is its own authority
    cert_file: tls/cert.pem
    key_file: tls/key.pem

# From the project's root:  docker build -f docker/Dockerfile -t obcproc .
FROM python:3.11-slim

COPY pyproject.toml README.md LICENSE /src/
COPY obcproc /src/obcproc
COPY synthetic /src/synthetic
RUN pip install --no-cache-dir "/src[cluster]" && rm -r /src

# Any user may make a private folder in /cache, for compiled kernels and for the secret that resuming needs.
RUN useradd --create-home --uid 1000 obcproc && install -d -m 1777 /cache && install -d -o obcproc /data
ENV XDG_CACHE_HOME=/cache MPLCONFIGDIR=/cache/matplotlib
USER obcproc
WORKDIR /data
CMD ["obcproc", "--help"]

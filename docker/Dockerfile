# JupyterLab with the lobnb kernel. Build it from the root of the checkout: see
# docs/manual/install.md.
FROM golang:1.26-bookworm

# Debian keeps only the newest version of a package, so a pin would stop building.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends make python3 python3-venv \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 lobnb \
    && install -d -o lobnb -g lobnb /home/lobnb/lobnb

USER 1000
ENV GOPATH=/home/lobnb/go
WORKDIR /home/lobnb/lobnb
COPY --chown=lobnb:lobnb . .
RUN PIP_NO_CACHE_DIR=1 make setup && mkdir -p notebooks/data

VOLUME /home/lobnb/lobnb/notebooks/data
EXPOSE 8888
# Jupyter must listen on the container's own interface to be reached at all.
# Publish the port on the host's loopback only, as compose.yaml does.
CMD ["make", "lab", "LABFLAGS=--no-browser --ip=0.0.0.0 --port=8888 --port-retries=0"]

# From the project's root: docker build -f docker/Dockerfile -t spall-fenics .
# With --build-arg BASE=dolfinx/dolfinx:v0.11.0 it uses that image's DOLFINx. That is the way on
# ARM, where the default base has none, and the build stops with a message.
ARG BASE=debian:trixie-slim
FROM ${BASE}
USER root

ENV LANG=C.UTF-8 \
    SPALL_FENICS_CACHE=/opt/cache/forms \
    MPLCONFIGDIR=/opt/cache/matplotlib
COPY pyproject.toml README.md environment.yml docker/setup.sh docker/compile_forms.py /opt/source/
COPY spall_fenics /opt/source/spall_fenics
COPY forms /opt/source/forms
COPY cases /opt/source/cases

# The C compiler stays: a user's own physics is compiled when it runs.
# The caches are open to all, so that `docker run --user` can take the host user's id.
RUN export DEBIAN_FRONTEND=noninteractive PIP_NO_CACHE_DIR=1 \
    && if ! command -v python3 >/dev/null; then \
        apt-get update -qq \
        && apt-get install -y -qq --no-install-recommends ca-certificates python3 >/dev/null; \
    fi \
    && (cd /opt/source && sh setup.sh /opt/venv) \
    && /opt/venv/bin/python /opt/source/compile_forms.py \
    && rm -rf /opt/source /var/lib/apt/lists/* \
    && useradd --create-home spall \
    && mkdir /data && chown spall /data \
    && chmod -R a+rwX /opt/cache /data

ENV PATH=/opt/venv/bin:${PATH}
USER spall
WORKDIR /data
ENTRYPOINT []
CMD ["mpirun", "python", "-m", "spall_fenics", "case", "iso834"]

# tests/project/test_docker.py builds and runs this image, and docs/hosting.md explains the settings.
FROM python:3.11-slim-bookworm AS build

WORKDIR /src
COPY requirements.txt requirements-dask.txt ./
# The libraries' tests, C sources, Jupyter extensions and Arrow's RPC are dead weight.
# Bytecode is made now, as the user cannot write it later.
RUN python -m venv --without-pip /opt/bubblegw \
    && python -m pip --python /opt/bubblegw/bin/python install \
        --no-cache-dir --no-compile --only-binary :all: --no-deps --requirement requirements-dask.txt \
    && find /opt/bubblegw/lib \( -name tests -o -name nbextension -o -name labextension -o -name "*.c" \
        -o -path "*/pyarrow/include" -o -path "*/pyarrow/lib*flight*" \) -prune -exec rm -r {} + \
    && rm -rf /opt/bubblegw/share \
    && python -m compileall -q -j 0 --invalidation-mode unchecked-hash /opt/bubblegw/lib

COPY . .
RUN python -m pip --python /opt/bubblegw/bin/python install --no-cache-dir --no-compile --no-deps . \
    && python -m compileall -q --invalidation-mode unchecked-hash /opt/bubblegw/lib/python3.11/site-packages/bubblegw


FROM python:3.11-slim-bookworm

# Matplotlib ignores a font cache in a folder that it cannot write to, so that goes on the volume too.
ENV PATH=/opt/bubblegw/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    BUBBLEGW_CACHE=/cache \
    MPLCONFIGDIR=/cache/matplotlib \
    STREAMLIT_SERVER_ADDRESS=0.0.0.0 \
    STREAMLIT_SERVER_PORT=8501

COPY --from=build /opt/bubblegw /opt/bubblegw
RUN python -c "import matplotlib.font_manager" && chown -R 10001:10001 /cache

USER 10001:10001
VOLUME /cache
EXPOSE 8501
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s CMD ["python", "-c", "import http.client, os, sys; \
server = http.client.HTTPConnection('127.0.0.1', int(os.environ['STREAMLIT_SERVER_PORT']), timeout=8); \
server.request('GET', '/_stcore/health'); sys.exit(server.getresponse().read() != b'ok')"]
CMD ["bubblegw", "app"]

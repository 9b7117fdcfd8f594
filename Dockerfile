FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/meetpass && /opt/meetpass/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim
# Charts name places in their users' own scripts, and a slim image has no font at all.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-liberation fonts-dejavu-core fonts-wqy-microhei \
    && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/meetpass /opt/meetpass
RUN useradd --uid 10001 --create-home meetpass
# The installation is read-only to this user, so the compiled solvers are kept in its home.
ENV PATH=/opt/meetpass/bin:$PATH \
    NUMBA_CACHE_DIR=/home/meetpass/compiled \
    MEETPASS_DATA_DIR=/home/meetpass/data
USER 10001
WORKDIR /home/meetpass
RUN meetpass warm-up && mkdir data
EXPOSE 8000
CMD ["meetpass", "serve", "--host", "0.0.0.0", "--first-key"]

# docker compose -f docker/compose.yaml up --build
name: lobnb
services:
  lab:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    init: true
    ports:
      - "127.0.0.1:8888:8888"
    environment:
      DATA: ${DATA:-}
      OPTIONS: ${OPTIONS:-}
    volumes:
      # A volume of Docker's own, unless DATA_DIR is the absolute path of a folder.
      - ${DATA_DIR:-data}:/home/lobnb/lobnb/notebooks/data
volumes:
  data:

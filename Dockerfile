FROM golang:1.26-alpine AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# What `keyledger version` prints. The build sees no git history, so give them with --build-arg.
ARG VERSION
ARG COMMIT
RUN CGO_ENABLED=0 go build -trimpath -ldflags="-s -w -X main.releaseVersion=$VERSION -X main.releaseCommit=$COMMIT" -o /keyledger ./cmd/keyledger

# Alpine brings root certificates, and a wget for health checks.
FROM alpine:3.22
RUN install -d -m 700 -o 65532 -g 65532 /data /backups
COPY --from=build /keyledger /usr/local/bin/keyledger
USER 65532:65532
ENV KEYLEDGER_DATA=/data KEYLEDGER_LISTEN=0.0.0.0:8080
# So the root can be read-only. An audit puts a copy of the read models in /tmp, which is too much for memory.
VOLUME ["/data", "/tmp"]
EXPOSE 8080
ENTRYPOINT ["keyledger"]
CMD ["serve"]

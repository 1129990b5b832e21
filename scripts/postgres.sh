# Sourced by the scripts that need a throwaway PostgreSQL.

# Adds PostgreSQL's server programs to PATH, which Debian keeps them out of.
find_postgres() {
  local programs
  programs=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
  if [[ -x $programs/initdb ]]; then PATH=$PATH:$programs; fi
  command -v initdb >/dev/null
}

# PostgreSQL refuses to run as root.
as_postgres() {
  if [[ $EUID == 0 ]]; then (cd / && runuser -u postgres -- env PATH="$PATH" "$@"); else "$@"; fi
}

# Starts a server on a free loopback port, with any more settings given, and sets postgres_url.
# The server and its files go when the script ends.
start_postgres() {
  postgres_folder=$(mktemp -d "${TMPDIR:-/tmp}/keyledger-postgres.XXXXXX")
  trap 'as_postgres pg_ctl -D "$postgres_folder" -m immediate stop >/dev/null 2>&1 || true; rm -rf "$postgres_folder"' EXIT
  if [[ $EUID == 0 ]]; then chown postgres "$postgres_folder"; fi
  as_postgres initdb -D "$postgres_folder" -A trust -U postgres -E UTF8 --locale C --no-sync >/dev/null
  local port
  for _ in 1 2 3 4 5; do
    port=$((20000 + RANDOM % 10000))
    if as_postgres pg_ctl -D "$postgres_folder" -l "$postgres_folder/server.log" -w start >/dev/null \
      -o "-p $port -k $postgres_folder -c listen_addresses=127.0.0.1 -c max_connections=400 $*"; then
      postgres_url="postgres://postgres@127.0.0.1:$port/postgres?sslmode=disable"
      return
    fi
  done
  cat "$postgres_folder/server.log" >&2
  return 1
}

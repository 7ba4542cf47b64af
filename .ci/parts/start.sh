# Fetches and starts the real parts for .ci/infrastructure. All of it lives in $work and listens on loopback.
# shellcheck shell=bash disable=SC2154 # .ci/infrastructure and common.sh set the variables

# Installing these packages would also start their servers, so they and what they lack are only unpacked.
fetch_parts() {
  local server packages
  [ "$(id -u)" -ne 0 ] || apt-get -qq update
  server=$(apt-cache depends postgresql | awk '/Depends: postgresql-/ {print $2}')
  mapfile -t packages < <(apt-get --simulate --reinstall --no-install-recommends install \
    "$server" "${server/-/-client-}" pgbouncer tinyproxy-bin prometheus | awk '/^Inst/ {print $2}')
  (cd "$work" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download "${packages[@]}")
  for package in "$work"/*.deb; do dpkg-deb --extract "$package" "$work/parts"; done
  PATH=$work/parts/usr/lib/postgresql/${server#*-}/bin:$work/parts/usr/bin:$work/parts/usr/sbin:$PATH
  export LD_LIBRARY_PATH=$work/parts/usr/lib/$(uname -m)-linux-gnu
  npm install --silent --no-audit --no-fund --ignore-scripts --prefix "$work" oidc-provider@8.8.1
}

# PostgreSQL and PgBouncer refuse to run as root.
unprivileged=()
[ "$(id -u)" -ne 0 ] || unprivileged=(setpriv --reuid nobody --regid nogroup --clear-groups)

make_certificates() (
  cd "$work"
  new=(openssl req -x509 -days 1 -noenc -newkey ec -pkeyopt ec_paramgen_curve:P-256)
  "${new[@]}" -subj /CN=ca -keyout ca.key -out ca.crt
  for name in server emm; do
    "${new[@]}" -subj "/CN=$name" -keyout $name.key -out $name.crt -CA ca.crt -CAkey ca.key \
      -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1
  done 2>&1
  [ "$(id -u)" -ne 0 ] || chown nobody . server.key emm.key
) >"$work/openssl.log" 2>&1

sql() {
  psql -XqAt -v ON_ERROR_STOP=1 -h "$work" -p "${port[$1]}" -U postgres -c "$2"
}

start_postgres() {
  start "$1" "${unprivileged[@]}" postgres -D "$1" -p "${port[$1]}"
  await 60 "$1 takes connections" pg_isready -q -h "$work" -p "${port[$1]}"
}

# The service's user needs TLS, a client certificate and a password.
start_primary_and_standby() {
  (cd "$work" && "${unprivileged[@]}" initdb -D primary -U postgres -A trust --no-sync --locale C -E UTF8 >initdb.log)
  cat >>"$work/primary/postgresql.conf" <<EOF
listen_addresses = '127.0.0.1'
unix_socket_directories = '$work'
fsync = off
ssl = on
ssl_ca_file = '$work/ca.crt'
ssl_cert_file = '$work/server.crt'
ssl_key_file = '$work/server.key'
EOF
  cat >"$work/primary/pg_hba.conf" <<EOF
local all postgres trust
local replication postgres trust
hostssl emm emm 127.0.0.1/32 scram-sha-256 clientcert=verify-full
EOF
  start_postgres primary
  sql primary "CREATE USER emm PASSWORD '$password'"
  sql primary "CREATE DATABASE emm OWNER emm"
  sql primary "ALTER DATABASE emm SET default_transaction_isolation = serializable"
  (cd "$work" && "${unprivileged[@]}" pg_basebackup -R -D standby -c fast -N -h "$work" -p "${port[primary]}" -U postgres)
  start_postgres standby
  # With a lagging standby, a promotion would lose commits.
  sql primary "ALTER SYSTEM SET synchronous_standby_names = '*'"
  sql primary "SELECT pg_reload_conf()" >/dev/null
}

# Takes the server to stand in front of, and one more line of settings.
configure_pgbouncer() {
  echo "\"emm\" \"$password\"" >"$work/users.txt"
  cat >"$work/pgbouncer.ini" <<EOF
[databases]
emm = host=127.0.0.1 port=${port[$1]}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port[pgbouncer]}
unix_socket_dir =
pool_mode = transaction
default_pool_size = 4
auth_type = scram-sha-256
auth_file = users.txt
server_login_retry = 1
server_tls_sslmode = verify-ca
server_tls_ca_file = ca.crt
server_tls_cert_file = emm.crt
server_tls_key_file = emm.key
$2
EOF
  if [ -v 'pid[pgbouncer]' ]; then signal HUP pgbouncer; else start pgbouncer "${unprivileged[@]}" pgbouncer pgbouncer.ini; fi
}

start_proxy() {
  printf '%s\n' "Listen 127.0.0.1" "Port ${port[proxy]}" "LogLevel Connect" "LogFile \"$work/tunnels.log\"" >"$work/tinyproxy.conf"
  printf 'ConnectPort %s\n' "${port[google]}" "${port[secrets]}" "${port[issuer]}" >>"$work/tinyproxy.conf"
  start proxy tinyproxy -d -c tinyproxy.conf
}

start_issuer() {
  cp .ci/parts/issuer.mjs "$work"
  start issuer node issuer.mjs "${port[issuer]}" "$client_secret"
}

start_prometheus() {
  cat >"$work/prometheus.yaml" <<EOF
scrape_configs:
  - job_name: emm-onboarding
    metrics_path: /actuator/prometheus
    scrape_interval: 2s
    static_configs:
      - targets: ["127.0.0.1:${port[direct_probes]}", "127.0.0.1:${port[pooled_probes]}"]
EOF
  start prometheus prometheus --config.file prometheus.yaml --storage.tsdb.path tsdb \
    --web.listen-address "127.0.0.1:${port[prometheus]}"
}

# The production jar. An empty nonProxyHosts sends loopback through the proxy too, and every request has an exemplar.
start_replica() {
  grep '^emm\.' "$work/google.log" >"$work/$1.properties"
  start "$1" env NO_GCE_CHECK=true SPRING_R2DBC_PASSWORD="$password" "$java" "${quick[@]}" \
    -Dhttp{,s}.proxyHost=127.0.0.1 -Dhttp{,s}.proxyPort="${port[proxy]}" -Dhttp.nonProxyHosts= \
    -jar "$jar" --spring.config.import="file:$1.properties" \
    --spring.r2dbc.url="$2" --spring.r2dbc.username=emm \
    --spring.security.oauth2.resourceserver.jwt.{issuer-uri="http://127.0.0.1:${port[issuer]}",audiences=emm-onboarding} \
    --{,management.}server.address=127.0.0.1 --server.port="${port[$1]}" --management.server.port="${port[$1_probes]}" \
    --management.tracing.sampling.probability=1 --emm.secrets.shared-writes-per-minute=60000 "${@:3}"
}

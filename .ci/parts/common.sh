# What the scripts in .ci share. Their parts live in $work, listen on loopback, and end with the script.
# shellcheck shell=bash disable=SC2034 # the scripts use the variables

. .ci/parts/tools.sh

declare -A pid port
script=${0##*/}
java=${JAVA_HOME:+$JAVA_HOME/bin/}java
quick=(-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xmx300m)
jar=$PWD/target/emm-onboarding.jar

clean_up() {
  for name in "${!pid[@]}"; do signal CONT "$name"; done
  for name in "${!pid[@]}"; do stop "$name"; done
  rm -rf "$work"
}

work=$(mktemp -d)
trap clean_up EXIT

# Takes the first port and the parts' names. Ports below the range from which the kernel picks its own are safest.
assign_ports() {
  local next=$1 name
  for name in "${@:2}"; do port[$name]=$((next++)); done
}

fail() {
  for log in "$work"/*.log; do [ ! -f "$log" ] || { echo "--- $log" && tail -n 15 "$log" | cut -c -600; }; done >&2
  echo "$script: it is not true that $*." >&2
  exit 1
}

# Takes a limit in seconds, a claim, and the command that succeeds once the claim is true.
await() {
  local began=$SECONDS limit=$1 claim=$2
  shift 2
  until "$@"; do
    ((SECONDS - began < limit)) || fail "$claim, after $limit s"
    sleep 0.3
  done
  echo "ok: $claim ($((SECONDS - began)) s)"
}

start() {
  local name=$1
  shift
  (cd "$work" && exec "$@" >>"$name.log" 2>&1) &
  pid[$name]=$!
}

# Sends a signal to a part and its children, unless they have ended.
signal() {
  # shellcheck disable=SC2046 # one word for each child
  kill "-$1" "${pid[$2]}" $(cat "/proc/${pid[$2]}/task/${pid[$2]}/children" 2>/dev/null) 2>/dev/null || true
}

# SIGQUIT ends PostgreSQL at once, and unlike SIGKILL lets it free its shared memory. An API server would wait for etcd.
stop() {
  case $1 in
    primary | standby) signal QUIT "$1" && signal CONT "$1" ;;
    apiserver | etcd) signal KILL "$1" ;;
    *) signal TERM "$1" ;;
  esac
  wait "${pid[$1]}" 2>/dev/null || true
  unset "pid[$1]"
}

logs() {
  grep -qs "$2" "$work/$1.log"
}

# Prints the sh blocks of a page, each with the fence that ends it.
shell_blocks() {
  sed -n '/^```sh$/,/^```$/p' "$1" | grep -vx '```sh'
}

http() {
  curl --silent --noproxy '*' --max-time 70 "$@"
}

# Three seconds is the least time that a probe allows.
readiness_is() {
  [ "$(http --max-time 3 -o /dev/null -w '%{http_code}' "http://127.0.0.1:${port[$1_probes]}/actuator/health/readiness")" = "$2" ]
}

post() {
  # shellcheck disable=SC2154 # each script gets its token in its own way
  http -X POST -H "Authorization: Bearer $token" -H 'Content-Type: application/json' -H 'Prefer: wait=60' \
    "http://127.0.0.1:${port[$1]}$2" "${@:3}"
}

start_google() {
  [ -f "$jar" ] || { echo "$script: run ./mvnw package first." >&2 && exit 1; }
  start google "$java" "${quick[@]}" -jar "${jar%.jar}-sandbox.jar" simulator \
    --sandbox.port="${port[google]}" --sandbox.grpc-port="${port[secrets]}" "$@"
}

new_enrollment() {
  http -X POST "http://127.0.0.1:${port[google]}/sandbox/enrollment-tokens"
}

# The main job, judged by Google's side too. Takes a replica, and optionally an enrolment token.
onboard() {
  local reply
  reply=$(post "$1" /enterprises -d "${2:-$(new_enrollment)}")
  id=$(jq -er .id <<<"$reply") || fail "$1 enrols: $reply"
  reply=$(post "$1" "/enterprises/$id/service-account")
  [ "$(jq -r .state <<<"$reply")" = BOUND ] || fail "$1 binds: $reply"
  reply=$(http "http://127.0.0.1:${port[google]}/sandbox/enterprises/$id")
  jq -e '.accountSet != null and ([.keys[] | select(.live)] | length == 1)' <<<"$reply" >/dev/null \
    || fail "Google has bound $id, with one live key: $reply"
  echo "ok: the $1 replica onboards $id"
}
